#include "hisp/core/refusals.h"

#include "base/log.h"

namespace hisp::core {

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
    const AuditRecord record{.target = concern.target,
                             .message_id = concern.message_id,
                             .reason = std::string(cause.code()),
                             .detail = concern.action + ": " + cause.detail(),
                             .transfer = concern.transfer};
    const auto event = error.reason() == Reason::LoginFailed ? Event::LoginFailed : Event::Refused;
    try {
        co_await core.store.write(
            [&](store::Writer& writer) { core.change(writer, caller).note(event, record); });
    } catch (const std::exception& failure) {
        log::error("Cannot write to the audit trail: {}", failure.what());
    }
}

}  // namespace hisp::core
