#include <algorithm>

#include "base/clock.h"
#include "base/files.h"
#include "base/text.h"
#include "hisp/cli/commands.h"
#include "hisp/client/rest_client.h"
#include "hisp/command_line/terminal.h"
#include "mdn/direct_notice.h"
#include "mime/address_list.h"
#include "mime/compose.h"
#include "smime/envelope.h"

namespace hisp::cli {
namespace {

std::vector<Address> addresses_in(const Call& call, const std::string& name) {
    std::vector<Address> addresses;
    for (const auto& value : call.all(name)) {
        const auto list = mime::parse_address_list(value);
        std::ranges::copy(list && !list->empty() ? *list : std::vector{Address::parse(value)},
                          std::back_inserter(addresses));
    }
    return addresses;
}

std::string compose_from_options(const Call& call, const client::RestClient& client) {
    call.forbid_together("--text", "--text-file");
    const auto from = call.has("--from") ? Address::parse(call.text("--from")) : client.user();
    const mime::MessageHeaders heading{
        .from = from,
        .recipients = {addresses_in(call, "--to"), addresses_in(call, "--cc"),
                       addresses_in(call, "--bcc")},
        .subject = call.text("--subject"),
        .id = MessageId::generate(from.domain()),
        .date = SystemClock().now()};
    if (heading.recipients.all().empty()) {
        throw WrongCall("Name a recipient with --to ADDRESS.");
    }
    mime::Content content{decode_text_file(
        call.has("--text-file") ? read_input(call.text("--text-file")) : call.text("--text"))};
    for (const std::filesystem::path file : call.all("--attach")) {
        content.attachments.push_back(
            {file.filename(), mime::media_type_of(file.native()), read_file(file)});
    }
    return (call.has("--confirm-delivery") ? mdn::final_delivery_request(from) : "") +
           mime::compose(heading, content);
}

// Reads the message in --message, and adds a Message-ID if it has none. All recipients then get the
// same id, and a repeat is recognised.
std::string message_from_file(const Call& call) {
    for (const auto* other : {"--subject", "--text", "--text-file", "--attach", "--cc", "--bcc",
                              "--from", "--confirm-delivery"}) {
        call.forbid_together("--message", other);
    }
    const std::string message(mime::without_file_prefix(read_input(call.text("--message"))));
    return mime::missing_id_field(mime::Entity::parse(message)) + message;
}

void post(client::RestClient& client, const Call& call, const Address& recipient,
          const std::string& message, boost::json::object& row) {
    net::Headers headers{{"Content-Type", std::string(http::media::message)},
                         {"Accept", std::string(http::media::json)}};
    if (call.has("--async")) {
        headers.add("Prefer", "respond-async");
    }
    const auto response =
        client.send("POST", http::messages_path(recipient), std::move(headers), message);
    row["state"] = text_of(client::parse_json(response), "state");
    row["url"] = response.headers.find("Location").value_or("");
}

void send(const Call& call) {
    client::RestClient client(call);
    const auto message =
        call.has("--message") ? message_from_file(call) : compose_from_options(call, client);
    const auto headers = mime::Entity::parse(message);
    const auto recipients = call.has("--message") && call.has("--to")
                                ? addresses_in(call, "--to")
                                : mime::recipients_of(headers).all();
    if (recipients.empty()) {
        throw Error(Reason::NotAddressed, "The message has no To, Cc or Bcc. Add one.");
    }

    Listing listing{{"to", "state", "url"}};
    std::vector<Error> failures;
    for (const auto& recipient : recipients) {
        boost::json::object row{{"id", mime::message_id_of(headers).value().str()},
                                {"to", recipient.str()}};
        try {
            // Sealing hides a blind recipient, so Bcc is added outside the seal for the HISP.
            const bool hidden =
                smime::looks_sealed(headers) && !mime::recipients_of(headers).includes(recipient);
            post(client, call, recipient,
                 (hidden ? "Bcc: " + recipient.str() + "\r\n" : "") + message, row);
        } catch (const Error& error) {
            // These errors are the same for every recipient, and repeating a failed login would
            // trip the throttle.
            if (error.reason() == Reason::LoginFailed || error.reason() == Reason::PeerTlsInvalid) {
                throw;
            }
            // Without an answer, the server may have the message all the same.
            row["state"] = error.peer_status() ? "refused" : "unknown";
            if (!error.peer_status()) {
                remark("Before sending again: hisp status {} --to {}", text_of(row, "id"),
                       recipient.str());
            }
            row["reason"] = error.code();
            row["detail"] = one_line(error.detail());
            const Error failure(error.reason(), "To {}: {}", recipient.str(), error.detail());
            failures.push_back(failure);
        }
        listing.add(std::move(row));
    }
    listing.print(call);
    for (std::size_t index = 0; index + 1 < failures.size(); ++index) {
        remark("hisp: {} [{}]", failures[index].detail(), failures[index].code());
    }
    if (!failures.empty()) {
        throw Error(failures.back());
    }
}

}  // namespace

Command send_command() {
    return {"send",
            "Send a message through your HISP",
            {"export HISP_URL=https://direct.clinic.example HISP_USER=jones@direct.clinic.example",
             "read -rs HISP_PASSWORD && export HISP_PASSWORD",
             "hisp send --to smith@direct.hospital.example --subject Referral --text 'See "
             "attached.' --attach referral.xml",
             "hisp send --message referral.eml"},
            client::with_login_options(
                {option("--to", "ADDRESS", "A recipient", Presence::Repeated),
                 option("--cc", "ADDRESS", "A recipient of a copy", Presence::Repeated),
                 option("--bcc", "ADDRESS", "A recipient whom the others do not see",
                        Presence::Repeated),
                 option("--from", "ADDRESS", "An address of which you are a delegate"),
                 option("--subject", "TEXT", "The subject"), option("--text", "TEXT", "The text"),
                 option("--text-file", "FILE", "The text from a file, or - for standard input"),
                 option("--attach", "FILE", "An attachment", Presence::Repeated),
                 option("--message", "FILE", "Send this whole message, plain or sealed, instead"),
                 flag("--confirm-delivery",
                      "Count it as failed unless its arrival in the mailbox is confirmed"),
                 flag("--async", "Do not wait for the other HISP"), json_flag()}),
            send};
}

}  // namespace hisp::cli
