#include "hisp/core/service/refusals.h"

#include "base/log.h"
#include "hisp/core/audit/traffic.h"
#include "mime/headers.h"

namespace hisp::core {
namespace {

/// Some programs send their login only when asked, and our own troubles are nobody's fault.
bool is_blameless(const Error& error) {
    return error.reason() == Reason::LoginRequired || error.reason() == Reason::MailboxFull ||
           error.is_our_trouble();
}

/// Holds it against a stranger. False if it is not to be recorded: a flood must not fill the disk.
bool take_account_of(Core& core, const Caller& caller, const Error& error) {
    const auto client = caller.client_key();
    const auto now = core.clock.instant();
    if (error.reason() == Reason::Throttled) {
        return core.throttle_records.allows(client, now);
    }
    // Failed logins have a throttle of their own.
    if (caller.account || error.reason() == Reason::LoginFailed) {
        return true;
    }
    if (is_blameless(error)) {
        return core.blameless_records.allows(client, now);
    }
    const bool was_welcome = !core.stranger_refusals.blocks(client, now);
    // What is refused for its head alone costs nothing, and must not run up a debt without end.
    if (core.stranger_refusals.wait_of(client, now) < std::chrono::minutes(10)) {
        core.stranger_refusals.count(client, now);
    }
    return was_welcome;
}

}  // namespace

void require_welcome(Core& core, const Caller& caller) {
    if (!caller.account &&
        core.stranger_refusals.blocks(caller.client_key(), core.clock.instant())) {
        throw Error(Reason::Throttled,
                    "Too much from this address has been refused. Try again later.");
    }
}

std::optional<Address> claimed_sender_of(std::string_view message) {
    try {
        return mime::sender_of(mime::Entity::parse_leniently(message));
    } catch (const Error&) {
        return std::nullopt;
    }
}

Task<> record_refusal(Core& core, const Caller& caller, const RefusedRequest& refused,
                      const Error& error) {
    const auto& cause = error.root_cause();
    core.metrics.count_refusal(cause.reason());

    if (!take_account_of(core, caller, error)) {
        co_return;
    }
    AuditRecord record{.target = refused.target,
                       .message_id = refused.message_id,
                       .reason = std::string(cause.code()),
                       .detail = refused.action + ": " + cause.detail(),
                       .transfer = refused.transfer};
    const bool is_inbound =
        refused.is_mail && !caller.account && error.reason() != Reason::LoginFailed &&
        error.reason() != Reason::LoginRequired && error.reason() != Reason::Throttled;
    if (is_inbound) {
        record.transfer = {
            .side = Side::Destination, .source = "unverified", .destination = refused.target};
        if (refused.claimed_sender) {
            record.detail +=
                fmt::format(" It claims to be from {}.", refused.claimed_sender->str());
        }
    }
    const auto event = error.reason() == Reason::LoginFailed ? Event::LoginFailed : Event::Refused;
    record.event = event_names.of(event);
    record.actor = caller.actor().name;
    record.client = caller.client;
    log::write(log::Level::Warning, record.detail, log_fields(record));
    try {
        co_await core.store.write([&](store::Writer& writer) {
            const auto change = core.change(writer, caller);
            change.note(event, record);
            if (is_inbound) {
                count_traffic(change, Traffic::Refused);
            }
        });
    } catch (const std::exception& failure) {
        log::error("Cannot write to the audit trail: {}", failure.what());
    }
}

}  // namespace hisp::core
