#include "hisp/core/queue/timekeeping.h"

#include "base/ids.h"
#include "base/log.h"
#include "hisp/core/audit/layout.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/queue/layout.h"

namespace hisp::core {
namespace {

constexpr Duration store_the_time_every = std::chrono::hours(1);

std::optional<TimeReading> time_of_newest_audit_record(store::Reader& reader) {
    std::optional<TimeReading> newest;
    layout::audit.scan(reader, layout::audit.range(), store::Order::Descending,
                       [&](std::string_view serial, const AuditRecord& /*record*/) {
                           newest = {time_of_serial(serial), time_of_serial(serial)};
                           return store::Scan::Stop;
                       });
    return newest;
}

}  // namespace

void resume_clock_watch(store::Reader& reader, const Clock& clock) {
    const auto stored = layout::last_time.get(reader, "");
    if (const auto earlier = stored ? stored : time_of_newest_audit_record(reader)) {
        clock.watch().resume(*earlier, clock.now(), clock.instant());
    }
}

Error unless_clock_is_in_doubt(const Error& refusal, const Clock& clock) {
    // The wall clock is not used here, since it may have been corrected since the refusal.
    const auto confirmed = clock.read().confirmed;
    const auto& cause = refusal.root_cause();
    const auto turn = cause.validity_boundary();
    if (!turn ||
        (cause.reason() == Reason::CertificateExpired ? confirmed > *turn : confirmed < *turn)) {
        return refusal;
    }
    clock.watch().note_mail_put_off();
    return Error(Reason::ClockInDoubt, "The server's clock may be wrong. Try again later.")
        .because(Error(Reason::ClockInDoubt, "The clock has jumped, so this may pass. {}",
                       refusal.detail()));
}

Task<> Timekeeper::run_once() {
    const auto time = clock_.read();
    if (std::exchange(warned_of_, time.doubted_since) != time.doubted_since) {
        stored_at_.reset();
        if (time.doubted_since) {
            log::warning(
                "The clock has jumped from {} to {}{}. Check it. Deleting and giving up wait for "
                "the "
                "earlier of the two until the clock is put back or has run for a day.",
                format_rfc3339(time.confirmed), format_rfc3339(time.wall),
                time.is_inherited ? ", or no server has run since then" : "");
        } else {
            log::info("The clock is trusted again.");
        }
    }
    if (store_.cluster().is_leader() &&
        (!stored_at_ || clock_.instant() >= *stored_at_ + store_the_time_every)) {
        co_await store_.write(
            [&](store::Writer& writer) { layout::last_time.put(writer, "", time); });
        stored_at_ = clock_.instant();
    }
}

}  // namespace hisp::core
