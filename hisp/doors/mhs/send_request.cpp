#include "hisp/doors/mhs/send_request.h"

#include <boost/json/serialize.hpp>

#include "base/base64.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/doors/mhs/mail_form.h"

namespace hisp::mhs {
namespace {

Party sending_party(Node& node, const core::Caller& caller, const std::string& named,
                    const std::string& asid) {
    const auto local_directory = node.directory.local_directory();
    return node.services.transactions.read([&](core::Snapshot snapshot) {
        std::vector<Party> usable;
        std::ranges::copy_if(
            local_directory->parties, std::back_inserter(usable), [&](const Party& party) {
                return party.address && caller.acts_for(snapshot, *party.address) &&
                       (named.empty() || is_same_party(party.id, named));
            });
        if (usable.empty()) {
            throw Error(Reason::NotSender, "You have no mailbox of {}. Ask the operator.",
                        named.empty() ? "an MHS party" : "the party " + excerpt(named));
        }
        std::erase_if(
            usable, [&](const Party& party) { return !local_directory->may_use(party.id, asid); });
        if (usable.empty()) {
            throw Error(Reason::NotSender,
                        "The payload's sender has the ASID {}, which is not your party's.",
                        excerpt(asid));
        }
        if (usable.size() > 1) {
            throw Error(Reason::InvalidArgument,
                        "You may send for several parties. Name one in from.");
        }
        if (caller.require_sender(snapshot, usable.front().address.value()).end_to_end) {
            throw Error(Reason::EndToEndOnly,
                        "That party's mailbox is end-to-end, and MHS messages are not sealed.");
        }
        return usable.front();
    });
}

mime::Attachment payload_field(const http::Input& input) {
    auto bytes = input.has("payload") ? input.text("payload")
                                      : base64_decode(input.text("payload_base64")).value_or("");
    if (bytes.empty() || (input.has("payload") && input.has("payload_base64"))) {
        throw Error(Reason::InvalidArgument,
                    "Give the XML either as text in payload, or in base64 in payload_base64.");
    }
    // JSON text is UTF-8 whatever its XML declaration says. Decoded bytes that are not UTF-8 have
    // to declare their own encoding.
    const bool is_unicode = input.has("payload") || (is_utf8(bytes) && !contains(bytes, {"\0", 1}));
    return {.media_type = "application/xml",
            .bytes = std::move(bytes),
            .charset = is_unicode ? "UTF-8" : ""};
}

}  // namespace

std::string identifier_field(const http::Input& input, std::string_view name) {
    auto text = input.text(name);
    if (!text.empty() && !is_identifier(text)) {
        throw Error(Reason::InvalidArgument,
                    "The field {} has to be up to 256 ASCII characters, without spaces, quotation "
                    "marks or angle brackets.",
                    name);
    }
    return text;
}

Task<SendRequest> read_send_request(Node& node, const core::Caller& caller,
                                    const http::Input& input, Mode mode) {
    SendRequest wanted{.payload = payload_field(input)};
    wanted.wrapper = wrapper_of(wanted.payload);
    const auto& devices = wanted.wrapper.devices;
    wanted.from = sending_party(node, caller, input.text("from"), devices.sender);

    const Interaction interaction{
        identifier_field(input, "service"),
        input.has("action") ? identifier_field(input, "action") : wanted.wrapper.action};
    if (interaction.service.empty() || !is_identifier(interaction.action) ||
        interaction.is_signal()) {
        throw Error(
            Reason::InvalidArgument,
            "Name a business service, and the action unless the payload has an interactionId.");
    }
    wanted.wrapper.require_action(interaction.action);

    Addressee addressee{identifier_field(input, "to"), identifier_field(input, "asid"),
                        identifier_field(input, "organisation")};
    const int named =
        3 - static_cast<int>(std::ranges::count(
                std::array{addressee.party, addressee.asid, addressee.organisation}, ""));
    if (named > 1 || (named == 0 && devices.receiver.empty())) {
        throw Error(Reason::InvalidArgument,
                    "Name the recipient in one of to, asid and organisation, or by an ASID in the "
                    "payload.");
    }
    addressee.asid = named == 0 ? devices.receiver : addressee.asid;
    const auto system = co_await node.directory.resolve(addressee, interaction);
    wanted.contract = co_await node.directory.contract(system.party, interaction);
    wanted.contract.require_mode(mode);
    wanted.to_asid = devices.receiver.empty() ? system.asid : devices.receiver;

    // A payload that is addressed to one party must not be handed to another.
    const Addressee in_payload{.asid = wanted.to_asid};
    if (wanted.to_asid != system.asid) {
        const auto owner = co_await node.directory.find_system(in_payload, interaction);
        if (owner && !is_same_party(owner->party, system.party)) {
            throw Error(Reason::Inconsistent,
                        "The payload is for the ASID {} of {}, and not for {}.",
                        excerpt(wanted.to_asid), owner->party, system.party);
        }
    }
    co_return wanted;
}

net::Response json_answer(int status, const boost::json::object& body) {
    return {status, {{"Content-Type", "application/json"}}, boost::json::serialize(body) + '\n'};
}

}  // namespace hisp::mhs
