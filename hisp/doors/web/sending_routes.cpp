#include <algorithm>

#include "base/text.h"
#include "base/unicode.h"
#include "hisp/admin/listings.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/intake.h"
#include "hisp/core/service/wait_mode.h"
#include "hisp/doors/http/json.h"
#include "hisp/doors/http/paths.h"
#include "hisp/doors/web/api.h"
#include "hisp/doors/web/part_json.h"
#include "mdn/failure_notice.h"
#include "mime/address_list.h"
#include "mime/file_name.h"
#include "mime/limits.h"

namespace hisp::web {
namespace {

namespace json = boost::json;

constexpr std::size_t max_subject_bytes = 1000;

std::vector<Address> addresses_in(const Input& input, std::string_view field) {
    std::vector<Address> addresses;
    for (const auto& text : input.texts(field)) {
        if (text.size() > mime::max_header_bytes || addresses.size() > mime::max_recipients) {
            throw Error(Reason::TooManyRecipients, "Name at most {} recipients.",
                        mime::max_recipients);
        }
        const auto list =
            trim(text).empty() ? std::vector<Address>() : mime::parse_address_list(text);
        std::ranges::copy(list ? *list : std::vector{Address::parse(text)},
                          std::back_inserter(addresses));
    }
    return addresses;
}

std::optional<MessageId> answered_id(const Input& input) {
    const auto text = input.text("in_reply_to");
    auto id = MessageId::from_field(text, mime::IdSyntax::AsFoundInMail);
    if (!text.empty() && (!id || text.find_first_of("\r\n") != std::string::npos)) {
        throw Error(Reason::InvalidArgument,
                    "The field in_reply_to has to be the id of a message.");
    }
    return id;
}

core::Outgoing outgoing_of(Exchange& exchange) {
    auto& input = exchange.input;
    core::Outgoing outgoing{
        .heading = {.from = input.parsed<Address>("from").value_or(
                        exchange.caller.require_login().address),
                    .recipients = {addresses_in(input, "to"), addresses_in(input, "cc"),
                                   addresses_in(input, "bcc")},
                    .subject = input.text("subject"),
                    .in_reply_to = answered_id(input)},
        .content = {input.text("text"), input.take_attachments()},
        .confirm_delivery = input.flag("confirm_delivery"),
        .key = exchange.request.head().headers.find("Idempotency-Key").value_or("")};
    auto& subject = outgoing.heading.subject;
    if (subject.size() > max_subject_bytes) {
        throw Error(Reason::InvalidArgument, "The subject is over the limit of {} bytes.",
                    max_subject_bytes);
    }
    bool has_xdm = false;
    for (auto& attachment : outgoing.content.attachments) {
        attachment.file_name = mime::safe_file_name(attachment.file_name);
        mime::normalise_media_type(attachment);
        has_xdm = has_xdm || parts::kind_of(attachment) == parts::PartKind::Xdm;
    }
    // Receivers of XDM look for this mark in the subject (ITI-32).
    if (constexpr std::string_view mark = "XDM/1.0/DDM"; has_xdm && !contains(subject, mark)) {
        subject = trim(fmt::format("{} {}", subject, mark));
    }
    return outgoing;
}

bool has_failed(const core::Sent& sent) {
    return sent.refusal || sent.message.value().delivery.failure;
}

json::object result_json(const std::string& base, const core::Sent& sent) {
    const auto& message = sent.message;
    json::object result{
        {"to", sent.recipient.str()},
        {"state", mdn::state_names.of(has_failed(sent) ? mdn::State::Failed
                                                       : message.value().delivery.state())},
        {"status_url",
         or_null(message ? base + http::status_path({message->to, message->id}) : "")}};
    if (has_failed(sent)) {
        const auto failure = sent.refusal ? mdn::Notice::failed(*sent.refusal).failure
                                          : message.value().delivery.failure.value();
        result["code"] = reason_codes.of(failure.reason);
        result["reason"] = one_line(failure.text);
        result["advice"] = mdn::advice_for(failure.reason, message && message->may_have_arrived);
    }
    return result;
}

Task<net::Response> send(Exchange& exchange) {
    auto outgoing = outgoing_of(exchange);
    const auto from = outgoing.heading.from;
    const auto wait_mode = exchange.request.head().headers.has_token("Prefer", "respond-async")
                               ? core::WaitMode::DoNotWait
                               : core::WaitMode::Wait;
    const auto deadline = exchange.services.deadline_for(wait_mode);
    exchange.input = {};
    auto results = co_await exchange.services.intake.send_to_all(exchange.caller,
                                                                 std::move(outgoing), deadline);
    exchange.request.forget_body();
    co_await exchange.services.intake.await_answers(results, deadline);
    json::object body{{"id", nullptr},
                      {"key", nullptr},
                      {"href", nullptr},
                      {"recipients", http::list_of(results, [&](const core::Sent& sent) {
                           return result_json(exchange.base, sent);
                       })}};
    if (const auto stored = std::ranges::find_if(results, &core::Sent::is_stored);
        stored != results.end()) {
        body["id"] = stored->message->id.str();
        body["key"] = stored->message->serial;
        body["href"] = href_of(from, stored->message->serial);
    }
    const auto failures = std::ranges::count_if(results, has_failed);
    const int unless_all_fail = failures == 0 ? 201 : 207;
    co_return json_response(body, failures == std::ssize(results) ? 422 : unless_all_fail);
}

Task<net::Response> check(Exchange& exchange) {
    const auto& account = exchange.caller.require_login();
    const auto from = exchange.input.parsed<Address>("from").value_or(account.address);
    const auto to = Address::parse(exchange.input.required("to"));
    if (std::ranges::count(account.roles, core::Role::Admin) == 0) {
        exchange.services.mailboxes.require_access(exchange.caller, from);
    }
    const auto steps = co_await exchange.services.trust_queries.check_path(from, to);
    json::object body{{"from", from.str()},
                      {"to", to.str()},
                      {"verdict", "yes"},
                      {"steps", admin::check_steps(steps)}};
    if (const auto reason = steps.back().reason) {
        const bool is_temporary = Error(*reason, "").temporary();
        body["verdict"] = is_temporary ? "unknown" : "no";
        body["code"] = reason_codes.of(*reason);
        body["advice"] = is_temporary ? "Their side gives no answer just now. You can send: it is "
                                        "tried again, and you are told if it fails."
                                      : mdn::advice_for(*reason, false);
    }
    co_return json_response(body);
}

}  // namespace

Routes sending_routes() {
    return {
        {"POST", "/messages", Access::User, send,
         "from to cc bcc subject text attachments in_reply_to confirm_delivery", true},
        {"GET", "/check", Access::User, check, "from to"},
    };
}

}  // namespace hisp::web
