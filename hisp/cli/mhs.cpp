#include <boost/json/serialize.hpp>

#include "base/base64.h"
#include "base/files.h"
#include "hisp/cli/commands.h"
#include "hisp/client/rest_client.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/config/installation.h"
#include "hisp/config/mhs_file.h"
#include "hisp/config/tls_files.h"
#include "hisp/doors/mhs/wire.h"
#include "hisp/server/node.h"

namespace hisp::cli {
namespace {

std::vector<Parameter> with_recipient_options(std::vector<Parameter> own) {
    own.insert(own.begin(), {option("--service", "URN", "The service", Presence::Required),
                             option("--to", "PARTY", "The recipient's party key"),
                             option("--asid", "ASID", "Its accredited system, instead"),
                             option("--organisation", "CODE", "Its organisation, instead")});
    return own;
}

std::vector<Parameter> with_payload_options(std::vector<Parameter> own) {
    own.insert(own.begin(),
               {argument("PAYLOAD", "The XML file, or - for standard input"),
                option("--action", "ID", "The action (default: the payload's interactionId)"),
                option("--from", "PARTY", "Your party, if you have several")});
    return client::with_login_options(with_recipient_options(std::move(own)));
}

/// Copies each option that is given into the field of `body` with the same name.
void copy_options(const Call& call, std::initializer_list<std::string> names,
                  boost::json::object& body) {
    for (const auto& name : names) {
        auto field = name.substr(2);
        std::ranges::replace(field, '-', '_');
        if (call.has(name)) {
            body[field] = to_utf8(call.text(name));
        }
    }
}

boost::json::object send_request_of(const Call& call) {
    boost::json::object body{{"payload_base64", base64_encode(read_input(call.text("PAYLOAD")))}};
    copy_options(call, {"--from", "--to", "--asid", "--organisation", "--service", "--action"},
                 body);
    return body;
}

boost::json::array attachments_of(const Call& call) {
    const auto& files = call.all("--attach");
    const auto& descriptions = call.all("--description");
    if (!descriptions.empty() && descriptions.size() != files.size()) {
        throw WrongCall("Give one --description for each --attach, or none.");
    }
    boost::json::array attachments;
    for (std::size_t at = 0; at < files.size(); ++at) {
        const auto name = to_utf8(std::filesystem::path(files[at]).filename().native());
        attachments.push_back(boost::json::object{
            {"name", name},
            {"description", descriptions.empty() ? name : to_utf8(descriptions[at])},
            {"content", base64_encode(read_file(files[at]))}});
    }
    return attachments;
}

void send_ebxml(const Call& call) {
    client::RestClient client(call);
    auto body = send_request_of(call);
    copy_options(
        call, {"--message-id", "--conversation-id", "--ref-to-message-id", "--time-to-live"}, body);
    // The id is generated here, so that a send that got no answer can be repeated safely.
    const auto id = call.has("--message-id") ? call.text("--message-id") : mhs::new_ebxml_id();
    body["message_id"] = to_utf8(id);
    body["attachments"] = attachments_of(call);
    for (const auto& [name, field] :
         {std::pair("--attachment-id", "attachment_ids"), {"--content-id", "content_ids"}}) {
        auto& ids = body[field].emplace_array();
        for (const auto& text : call.all(name)) {
            ids.emplace_back(to_utf8(text));
        }
    }
    body["best_effort"] = call.has("--best-effort");
    net::Headers headers{{"Content-Type", std::string(http::media::json)}};
    if (call.has("--async")) {
        headers.add("Prefer", "respond-async");
    }
    boost::json::value sent;
    try {
        sent = client::parse_json(
            client.send("POST", "/mhs/messages", std::move(headers), boost::json::serialize(body)));
    } catch (const Error& error) {
        if (!error.peer_status() && error.reason() == Reason::PeerUnreachable) {
            remark("To send it again without doubling it, add --message-id {}", id);
        }
        throw;
    }
    Listing{{"to", "state", "message_id", "status_url"}, "", {sent}}.print(call);
    if (text_of(sent, "state") == "failed") {
        throw Error(reason_codes.find(text_of(sent, "code")).value_or(Reason::PeerRefused), "{}",
                    text_of(sent, "reason"));
    }
}

void call_web_service(const Call& call) {
    client::RestClient client(call);
    const auto answer = client::parse_json(
        client.send("POST", "/mhs/calls", {{"Content-Type", std::string(http::media::json)}},
                    boost::json::serialize(send_request_of(call))));
    if (call.has("--json")) {
        print_json(answer);
    } else if (const auto* payload = answer.at("payload").if_string()) {
        write_bytes(payload->subview());
    }
}

/// An MHS node built from the data directory, so that an operator's command needs no running
/// server.
struct OwnNode {
    explicit OwnNode(const Call& call) : installation(open_installation(call)), node(installation) {
        if (!node.mhs().settings.enabled) {
            throw Error(Reason::InvalidSetting,
                        "This is no MHS node. Set mhs.enabled in hisp.toml.");
        }
        node.own_tls.present(config::load_client_credential(installation));
        node.mhs().directory.replace(config::load_mhs_local_directory(installation));
    }

    config::Installation installation;
    server::Node node;
};

void look_up_contract(const Call& call) {
    const mhs::Addressee addressee{call.text("--to"), call.text("--asid"),
                                   call.text("--organisation")};
    if (call.all("--to").size() + call.all("--asid").size() + call.all("--organisation").size() !=
        1) {
        throw WrongCall("Give one of --to, --asid and --organisation.");
    }
    OwnNode own(call);
    auto& directory = own.node.mhs().directory;
    const mhs::Interaction interaction{call.text("--service"), call.text("ACTION")};
    const auto system = block_on(directory.resolve(addressee, interaction));
    const auto contract = block_on(directory.contract(system.party, interaction));
    const mhs::Header header{
        .to = contract.party, .interaction = interaction, .requests = contract.requests()};
    const bool is_ebxml = contract.mode != mhs::Mode::WebService;
    const auto via = is_ebxml ? directory.via_for(header.to, header.requests.pattern()) : "";
    const auto text_of_duration = [](std::optional<Duration> length) {
        return length ? format_duration(*length) : "";
    };
    const boost::json::object found{
        {"party", contract.party},
        {"asid", system.asid},
        {"cpa_id", contract.cpa_id},
        {"pattern", is_ebxml ? mhs::pattern_names.of(header.requests.pattern()) : "web-service"},
        {"duplicate_elimination", header.requests.duplicate_elimination},
        {"retries", contract.retries},
        {"retry_interval", text_of_duration(contract.retry_interval)},
        {"persist_duration", text_of_duration(contract.persist_duration)},
        {"via", via},
        {"endpoint", block_on(directory.next_hop(header, via)).endpoint.str()}};
    if (call.has("--json")) {
        print_json(found);
        return;
    }
    for (const auto& member : found) {
        say("{:22} {}", std::string_view(member.key()), text_of(found, member.key()));
    }
}

void ping_party(const Call& call) {
    OwnNode own(call);
    auto& node = own.node.mhs();
    auto from = call.has("--from") ? call.text("--from") : node.settings.intermediary;
    const auto local_directory = node.directory.local_directory();
    for (const auto& party : local_directory->parties) {
        from = from.empty() && party.address ? party.id : from;
    }
    if (from.empty()) {
        throw Error(Reason::InvalidSetting,
                    "No party is ours. Give one an address in the file of mhs.directory.");
    }
    const auto to = call.text("PARTY");
    if (!block_on(mhs::ping(node, from, to))) {
        throw Error(Reason::UnknownContract, "{} has no endpoint for a Ping.", excerpt(to));
    }
    say("{} answers {} with a Pong.", to, from);
}

}  // namespace

Command mhs_commands() {
    return {
        .name = "mhs",
        .summary = "Messages to and from the NHS Spine",
        .examples = {"hisp mhs send referral.xml --service urn:nhs:names:services:ebs"},
        .subcommands = {
            {"send",
             "Send an ebXML message through your HISP",
             {"hisp mhs send extract.xml --service urn:nhs:names:services:gp2gp --attach scan.pdf"},
             with_payload_options(
                 {option("--attach", "FILE", "An attachment", Presence::Repeated),
                  option("--description", "TEXT",
                         "What each attachment is, in their order (default: its name)",
                         Presence::Repeated),
                  option("--attachment-id", "ID", "The eb:id by which the payload refers to each",
                         Presence::Repeated),
                  option("--content-id", "ID", "The Content-Id by which it does so",
                         Presence::Repeated),
                  option("--message-id", "UUID",
                         "Its MessageId, by which a repeat of this command is known"),
                  option("--conversation-id", "ID", "The conversation that it belongs to"),
                  option("--ref-to-message-id", "ID", "The MessageId that it answers"),
                  option("--time-to-live", "DURATION", "After this it is not delivered"),
                  flag("--best-effort",
                       "Where the contract leaves it open, ask for no acknowledgment"),
                  flag("--async", "Do not wait for the first attempt"), json_flag()}),
             send_ebxml},
            {"call",
             "Call a web service through your HISP, and print its response",
             {"hisp mhs call query.xml --service urn:nhs:names:services:pdsquery"},
             with_payload_options({json_flag()}),
             call_web_service},
            {"lookup",
             "Show the party, contract and endpoint that a message would get",
             {"hisp mhs lookup RCMR_IN010000UK05 --service urn:nhs:names:services:gp2gp "
              "--organisation A12345"},
             with_recipient_options({argument("ACTION", "The action"), json_flag()}),
             look_up_contract},
            {"ping",
             "Ask another node whether it takes messages",
             {"hisp mhs ping ABC-1234"},
             {argument("PARTY", "Its party key"),
              option("--from", "PARTY", "Ours (default: the first)")},
             ping_party}}};
}

}  // namespace hisp::cli
