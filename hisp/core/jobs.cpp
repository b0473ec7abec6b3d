#include "hisp/core/jobs.h"

#include <algorithm>

#include "base/ids.h"
#include "base/text.h"
#include "hisp/core/layout.h"

namespace hisp::core {
namespace {

std::string due_key(const Job& job) {
    return key_of(job.destination, key_of(sortable(job.due), job.id));
}

void erase_from_indexes(store::Writer& writer, const Job& stored) {
    layout::due_jobs.erase(writer, due_key(stored));
    if (stored.leased) {
        layout::leased_jobs.erase(writer, stored.id);
    }
}

}  // namespace

Job new_job(JobKind kind, std::string destination, Time now) {
    return {.id = next_serial(),
            .kind = kind,
            .destination = std::move(destination),
            .created = now,
            .due = now};
}

void insert_job(store::Writer& writer, const Job& job) {
    layout::jobs.put(writer, job.id, job);
    layout::due_jobs.add(writer, due_key(job));
    if (job.leased) {
        layout::leased_jobs.add(writer, job.id);
    }
}

void replace_job(store::Writer& writer, const Job& stored, const Job& changed) {
    erase_from_indexes(writer, stored);
    insert_job(writer, changed);
}

void erase_job(store::Writer& writer, const Job& stored) {
    erase_from_indexes(writer, stored);
    layout::jobs.erase(writer, stored.id);
}

std::vector<std::string> due_job_ids(store::Reader& reader, const std::string& destination,
                                     Time now, std::size_t at_most) {
    auto range = layout::due_jobs.range(key_of(destination));
    range.until = range.from + sortable(now + Duration(1));
    auto keys = layout::due_jobs.keys(reader, range, store::Order::Ascending, at_most);
    for (auto& key : keys) {
        key.erase(0, key.rfind('\0') + 1);
    }
    return keys;
}

std::vector<std::string> destinations_with_jobs(store::Reader& reader) {
    std::vector<std::string> destinations;
    for (auto range = layout::due_jobs.range();;) {
        const auto first = layout::due_jobs.keys(reader, range, store::Order::Ascending, 1);
        if (first.empty()) {
            return destinations;
        }
        destinations.emplace_back(cut(first.front(), '\0').first);
        range.from = layout::due_jobs.range(key_of(destinations.back())).until;
    }
}

std::size_t count_jobs(store::Reader& reader) {
    std::size_t count = 0;
    reader.scan(layout::due_jobs.range(), store::Order::Ascending,
                [&](std::string_view /*key*/, std::string_view /*value*/) {
                    ++count;
                    return store::Scan::Continue;
                });
    return count;
}

Duration retry_delay(const RetryPolicy& policy, std::uint64_t attempts, double jitter) {
    Duration delay = policy.first;
    for (std::uint64_t attempt = 1; attempt < attempts && delay < policy.longest; ++attempt) {
        delay *= 2;
    }
    return std::chrono::ceil<Duration>(std::min(delay, policy.longest) * (1 - jitter / 4));
}

}  // namespace hisp::core
