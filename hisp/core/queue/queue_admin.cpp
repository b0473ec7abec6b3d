#include "hisp/core/queue/queue_admin.h"

#include "base/unicode.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/queue/layout.h"
#include "hisp/core/queue/payloads.h"
#include "store/store.h"

namespace hisp::core {
namespace {

Job require_job(store::Reader& reader, const std::string& id) {
    constexpr std::size_t longest_id = 64;
    if (auto job = layout::jobs.get(reader, id.substr(0, longest_id))) {
        return std::move(*job);
    }
    throw Error(Reason::NotFound,
                "There is no job {}; it may have finished. See `hisp queue list`.", excerpt(id));
}

}  // namespace

std::vector<QueueEntry> list_queue(store::Reader& reader, const Queue& queue, std::size_t at_most) {
    std::vector<QueueEntry> entries;
    layout::jobs.scan(
        reader, layout::jobs.range(), store::Order::Ascending,
        [&](std::string_view /*id*/, const Job& job) {
            auto* handler = queue.handler_of(job);
            entries.push_back(
                {job, handler != nullptr ? handler->subject_of(reader, job) : JobSubject()});
            return entries.size() < at_most ? store::Scan::Continue : store::Scan::Stop;
        });
    return entries;
}

std::size_t retry_all_jobs(const Change& change) {
    std::size_t made_due = 0;
    for (const auto& job : layout::jobs.all(change.writer)) {
        made_due += retry_job(change, job.id) ? 1 : 0;
    }
    return made_due;
}

bool retry_job(const Change& change, const std::string& job_id) {
    const auto job = require_job(change.writer, job_id);
    if (!job.leased) {
        auto changed = job;
        changed.due = change.now;
        replace_job(change.writer, job, changed);
        change.note(events::job_retried, {.target = job.destination, .detail = job.id});
    }
    return !job.leased;
}

bool cancel_job(const Change& change, const Queue& queue, const std::string& job_id) {
    const auto job = require_job(change.writer, job_id);
    auto* handler = queue.handler_of(job);
    if (handler == nullptr) {
        throw Error(Reason::InvalidArgument,
                    "The job {} is of the kind {}, which this hisp does not know. Cancel it with "
                    "the newer one that made it.",
                    job.id, excerpt(job.kind.str()));
    }
    change.note(events::job_cancelled, {.target = job.destination, .detail = job.id});
    if (job.leased) {
        auto changed = job;
        changed.cancel_requested = true;
        replace_job(change.writer, job, changed);
    } else {
        erase_job(change.writer, job);
        handler->conclude(change, job, {.failure = cancelled_by_operator()});
        erase_payload(change.writer, job);
    }
    return !job.leased;
}

}  // namespace hisp::core
