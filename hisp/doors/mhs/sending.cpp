#include <set>

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/service/gateway.h"
#include "hisp/core/service/message_steps.h"
#include "hisp/core/service/wait_mode.h"
#include "hisp/doors/http/paths.h"
#include "hisp/doors/mhs/mail_form.h"
#include "hisp/doors/mhs/send_request.h"
#include "hisp/doors/mhs/transmissions.h"

namespace hisp::mhs {
namespace {

std::string message_id_in(const http::Input& input) {
    const auto id = input.text("message_id");
    if (!id.empty() && !is_party_id(id)) {
        throw Error(Reason::InvalidArgument, "The field message_id has to be a UUID.");
    }
    return id.empty() ? new_ebxml_id() : id;
}

std::optional<Time> time_to_live_in(const http::Input& input, Time now) {
    const auto text = input.text("time_to_live");
    const auto length = parse_duration(text);
    const auto end = length ? now + *length : after_iso_duration(now, text);
    if (!text.empty() && (!end || *end <= now)) {
        throw Error(Reason::InvalidArgument,
                    R"(The field time_to_live has to be a duration such as "PT2H" or "2h".)");
    }
    return end;
}

bool is_content_id(std::string_view text) {
    const auto [left, right] = cut(text, '@');
    return is_party_id(left) && (!contains(text, "@") || is_party_id(right));
}

/// Reads a list of ids, which must be empty or have a distinct id for each attachment.
std::vector<std::string> ids_in(const http::Input& input, std::string_view name, std::size_t count,
                                bool (*is_valid)(std::string_view)) {
    auto ids = input.texts(name);
    if (!ids.empty() && (ids.size() != count || std::set(ids.begin(), ids.end()).size() != count ||
                         !std::ranges::all_of(ids, is_valid))) {
        throw Error(Reason::InvalidArgument,
                    "The field {} needs another id for each attachment, of letters, digits and -_. "
                    "(an eb:id begins with a letter or _, and a Content-Id may have an @).",
                    name);
    }
    return ids;
}

Contents contents_of(SendRequest& wanted, http::Input& input, const std::string& message_id) {
    Contents contents{.attachments = input.take_attachments(), .wrapper = wanted.wrapper};
    std::ranges::for_each(contents.attachments, &mime::normalise_media_type);
    const auto count = contents.attachments.size();
    const auto ids = ids_in(input, "attachment_ids", count, is_element_name);
    const auto content_ids = ids_in(input, "content_ids", count, is_content_id);
    wanted.payload.description = wanted.wrapper.action.empty() ? "Payload" : "HL7 payload";
    contents.attachments.insert(contents.attachments.begin(), std::move(wanted.payload));
    for (auto& attachment : contents.attachments) {
        const auto number = contents.manifest.size();
        attachment.content_id = number > 0 && !content_ids.empty()
                                    ? content_ids[number - 1]
                                    : fmt::format("{}.{}@mhs.invalid", number, message_id);
        contents.manifest.push_back({"cid:" + attachment.content_id,
                                     number > 0 && !ids.empty() ? ids[number - 1] : "",
                                     attachment.description});
    }
    return contents;
}

/// A message that has been checked and composed, but not yet stored.
struct PreparedMessage {
    Transmission transmission;
    xml::Element envelope;
    PackedParts packed;
    core::ConvertedMail mail;
};

PreparedMessage prepare(Node& node, SendRequest wanted, http::Input& input) {
    const auto now = node.services.clock.now();
    const auto id = message_id_in(input);
    const auto conversation = identifier_field(input, "conversation_id");
    PreparedMessage prepared{
        {.header = {.from = wanted.from.id,
                    .to = wanted.contract.party,
                    .conversation_id = conversation.empty() ? id : conversation,
                    .interaction = wanted.contract.interaction,
                    .message_id = id,
                    .timestamp = now,
                    .ref_to = identifier_field(input, "ref_to_message_id"),
                    .time_to_live = time_to_live_in(input, now),
                    .requests = wanted.contract.requests(
                        input.flag("best_effort") ? Effort::Least : Effort::Full)}}};
    auto& header = prepared.transmission.header;
    prepared.transmission.take_terms_of(wanted.contract);
    prepared.transmission.has_hl7_id = !wanted.wrapper.id.empty();
    prepared.transmission.via = node.directory.via_for(header.to, header.requests.pattern());
    // A message that has failed and is posted again gets a new id on the wire (MHS 2.5.3).
    if (node.services.transactions.read(
            [&](core::Snapshot snapshot) { return find_sent(snapshot, header.from, id); })) {
        header.message_id = new_ebxml_id();
    }

    auto contents = contents_of(wanted, input, id);
    require_within(node.settings.limits, contents.attachments, header.requests.pattern());
    prepared.envelope = write_envelope(header);
    add_manifest(prepared.envelope, contents.manifest, wanted.wrapper.action);
    prepared.packed = pack(contents.attachments);
    if (write_package(prepared.envelope, prepared.packed).body.size() + size_margin >
        node.settings.limits.message_size) {
        throw over_the_size(node.settings.limits);
    }

    const auto& mailbox = wanted.from.address.value();
    prepared.mail = {
        .id = MessageId::try_parse(id + '@' + mailbox.domain().str()).value(),
        .from = mailbox,
        .to = address_of_party(header.to),
        .digest = {sha256(join(
            {contents.digest(header), header.from, header.conversation_id, header.ref_to}, " "))}};
    write_mail(prepared.mail, header, std::move(contents), std::nullopt);
    return prepared;
}

net::Response describe_sent(const Node& node, const core::Message& message, const Header& header) {
    const core::MessageName name{message.to, message.id};
    const auto& failure = message.delivery.failure;
    boost::json::object body{{"id", message.id.str()},
                             {"to", header.to},
                             {"message_id", header.message_id},
                             {"conversation_id", header.conversation_id},
                             {"state", mdn::state_names.of(message.delivery.state())},
                             {"status_url", node.base + http::status_path(name)}};
    if (failure) {
        body["code"] = reason_codes.of(failure->reason);
        body["reason"] = failure->text;
    }
    auto response = json_answer(201, body);
    response.headers.add("Location", node.base + http::message_path(name));
    return response;
}

}  // namespace

Task<net::Response> send_message(Node& node, const core::Caller& caller, http::Input& input,
                                 net::Request& request) {
    auto& services = node.services;
    input.allow_only(std::string(send_request_fields) +
                     " attachments attachment_ids content_ids message_id conversation_id "
                     "ref_to_message_id time_to_live best_effort");
    auto wanted = co_await read_send_request(node, caller, input, Mode::Ebxml);
    auto prepared = prepare(node, std::move(wanted), input);
    input = {};
    auto header = prepared.transmission.header;
    co_await node.directory.next_hop(header, prepared.transmission.via);

    const auto job = new_transmission_job(prepared.transmission, services.clock.now());
    const core::Gateway::PayloadWriter write_payload = [&](const core::Change& change,
                                                           const std::string& serial) {
        prepared.transmission.message = serial;
        store_transmission(change, job, prepared.transmission, prepared.envelope, prepared.packed);
    };
    const auto posted = co_await services.gateway.send(caller, prepared.mail, job, write_payload);
    prepared = {};
    request.forget_body();
    if (posted.ticket) {
        const bool waits = !request.head().headers.has_token("Prefer", "respond-async");
        co_await posted.ticket->outcome_by(
            services.deadline_for(waits ? core::WaitMode::Wait : core::WaitMode::DoNotWait));
    } else if (posted.message.has_content()) {
        header.message_id = ebxml_id_in(services.transactions.read(
            [&](core::Snapshot snapshot) { return core::stored_body(snapshot, posted.message); }));
    }
    co_return describe_sent(node, services.intake.latest_of(posted.message), header);
}

}  // namespace hisp::mhs
