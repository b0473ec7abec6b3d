#include "hisp/core/refusals.h"

#include "base/log.h"
#include "hisp/core/traffic.h"
#include "mime/headers.h"

namespace hisp::core {

std::optional<Address> claimed_sender_of(std::string_view message) {
    try {
        return mime::sender_of(mime::Entity::parse_leniently(message));
    } catch (const Error&) {
        return std::nullopt;
    }
}

Task<> record_refusal(Core& core, const Caller& caller, const Concern& concern,
                      const Error& error) {
    const auto& cause = error.root_cause();
    core.metrics.count_refusal(cause.reason());
    // A flood of guesses must not fill the disk.
    if (error.reason() == Reason::Throttled) {
        if (core.throttle_records.blocks(caller.client, core.clock.now())) {
            co_return;
        }
        core.throttle_records.count_failure(caller.client, core.clock.now());
    }
    log::warning("{} for {} by {} at {} is refused ({}): {}", concern.action, concern.target,
                 caller.actor().name, caller.client, cause.code(), cause.detail());
    AuditRecord record{.target = concern.target,
                       .message_id = concern.message_id,
                       .reason = std::string(cause.code()),
                       .detail = concern.action + ": " + cause.detail(),
                       .transfer = concern.transfer};
    const bool is_inbound =
        concern.is_mail && !caller.account && error.reason() != Reason::LoginFailed &&
        error.reason() != Reason::LoginRequired && error.reason() != Reason::Throttled;
    if (is_inbound) {
        record.transfer = {
            .side = Side::Destination, .source = "unverified", .destination = concern.target};
        if (concern.claimed_sender) {
            record.detail +=
                fmt::format(" It claims to be from {}.", concern.claimed_sender->str());
        }
    }
    const auto event = error.reason() == Reason::LoginFailed ? Event::LoginFailed : Event::Refused;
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
