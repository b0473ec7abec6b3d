#include "hisp/atna/exporter.h"

#include "hisp/atna/audit_message.h"
#include "hisp/core/audit/export_list.h"
#include "hisp/core/audit/layout.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/queue/layout.h"
#include "hisp/core/records/kinds.h"
#include "net/syslog.h"
#include "store/store.h"

namespace hisp::atna {
namespace {

constexpr std::string_view ordering_key = "audit";
constexpr std::size_t records_per_batch = 4000;
constexpr std::size_t bytes_per_batch = std::size_t{4} << 20U;
/// The number of batches is limited so that an attempt ends well within its job's lease.
constexpr int batches_per_attempt = 20;

// DICOM PS3.15 A.6: facility 10 (security), severity 5 (notice).
constexpr int priority = 10 * 8 + 5;

const core::Declared<core::JobKind> export_jobs({core::KindName<core::JobKind>("audit")});

}  // namespace

Exporter::Exporter(store::Store& store, core::Services& services, net::Dialer& dialer,
                   net::TlsClients& tls, std::optional<Repository> repository, std::string own_host)
    : store_(store),
      services_(services),
      dialer_(dialer),
      tls_(tls),
      repository_(std::move(repository)),
      own_host_(std::move(own_host)) {
    services.extensions.add_job_handler(export_jobs, *this);
}

void Exporter::start() {
    block_on(store_.write(
        [&](store::Writer& writer) { core::set_audit_export(writer, repository_.has_value()); }));
    if (repository_) {
        services_.extensions.add_periodic_task([this] { return queue_if_needed(); },
                                               std::chrono::milliseconds(500));
    }
}

Task<> Exporter::queue_if_needed() {
    const auto is_needed = [](store::Reader& reader) {
        return !core::layout::busy_ordering_keys.has(reader, ordering_key) &&
               !core::unexported(reader, 1).empty();
    };
    if (!store_.read(is_needed)) {
        co_return;
    }
    auto job = core::new_job(export_jobs, "syslog", services_.clock.now());
    job.ordering_key = ordering_key;
    co_await store_.write([&](store::Writer& writer) { core::insert_job(writer, job); });
    services_.gateway.start_jobs(job.destination);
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
        const auto batch = store_.read([&](store::Reader& reader) { return next_batch(reader); });
        if (batch.serials.empty()) {
            break;
        }
        const auto tls = tls_.trusting(repository_->tls_roots);
        co_await net::send_syslog(dialer_, services_.clock, repository_->server, tls, batch.frames);
        co_await store_.write(
            [&](store::Writer& writer) { core::mark_exported(writer, batch.serials); });
    }
    const core::Handover done{.confirmed = true};
    co_return done;
}

}  // namespace hisp::atna
