#include "hisp/atna/exporter.h"

#include "hisp/atna/audit_message.h"
#include "hisp/core/audit/transfer.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/records/layout.h"
#include "net/syslog.h"

namespace hisp::atna {
namespace {

constexpr std::string_view ordering_key = "audit";
constexpr std::size_t records_per_batch = 4000;
constexpr std::size_t bytes_per_batch = std::size_t{4} << 20U;
/// Well within a job's lease.
constexpr int batches_per_attempt = 20;

// DICOM PS3.15 A.6: facility 10 (security), severity 5 (notice).
constexpr int priority = 10 * 8 + 5;

}  // namespace

void Exporter::start() {
    block_on(core_.store.write(
        [&](store::Writer& writer) { core::set_audit_export(writer, repository_.has_value()); }));
    if (repository_) {
        core_.maintenance.add([this] { return queue_if_needed(); }, std::chrono::milliseconds(500));
    }
}

Task<> Exporter::queue_if_needed() {
    const auto is_needed = [](store::Reader& reader) {
        return !core::layout::busy_ordering_keys.has(reader, ordering_key) &&
               !core::unexported(reader, 1).empty();
    };
    if (!core_.store.read(is_needed)) {
        co_return;
    }
    auto job = core::new_job(core::JobKind::Audit, "syslog", core_.clock.now());
    job.ordering_key = ordering_key;
    co_await core_.store.write([&](store::Writer& writer) { core::insert_job(writer, job); });
    core_.queue.start_due_jobs(job.destination);
}

Exporter::Batch Exporter::next_batch(store::Reader& reader) const {
    Batch batch;
    for (auto& serial : core::unexported(reader, records_per_batch)) {
        const auto record = core::layout::audit.get(reader, serial).value();
        for (auto& text : audit_messages(record, own_host_)) {
            batch.frames += net::SyslogMessage{priority,
                                               record.at,
                                               own_host_,
                                               "hisp",
                                               std::to_string(record.transfer.value().process),
                                               "IHE+RFC-3881",
                                               std::move(text)}
                                .framed();
        }
        batch.serials.push_back(std::move(serial));
        if (batch.frames.size() >= bytes_per_batch) {
            break;
        }
    }
    return batch;
}

Task<core::Handover> Exporter::attempt(const core::Job& /*job*/) {
    for (int round = 0; repository_ && round < batches_per_attempt; ++round) {
        const auto batch =
            core_.store.read([&](store::Reader& reader) { return next_batch(reader); });
        if (batch.serials.empty()) {
            break;
        }
        const auto tls = tls_.trusting(repository_->tls_roots);
        co_await net::send_syslog(dialer_, core_.clock, repository_->server, tls, batch.frames);
        co_await core_.store.write(
            [&](store::Writer& writer) { core::mark_exported(writer, batch.serials); });
    }
    const core::Handover done{.confirmed = true};
    co_return done;
}

}  // namespace hisp::atna
