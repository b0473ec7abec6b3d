#include "hisp/core/queue/jobs.h"

#include <algorithm>

#include "base/ids.h"
#include "base/text.h"
#include "hisp/core/queue/layout.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/records/table.h"

namespace hisp::core {
namespace {

std::string due_key(const Job& job) {
    return key_of(job.destination, key_of(sortable(job.due), job.id));
}

std::string with_id(const std::string& first, const Job& job) {
    return first.empty() ? job.id : key_of(first, job.id);
}

std::string id_in(const std::string& key) {
    return key.substr(key.rfind('\0') + 1);
}

std::string turn_for(store::Reader& reader, const Job& job) {
    const auto last = layout::held_jobs.keys(
        reader, layout::held_jobs.range(key_of(job.ordering_key)), store::Order::Descending, 1);
    const auto latest = last.empty() ? "" : cut(cut(last.front(), '\0').second, '\0').first;
    return latest < job.id ? "" : serial_after(latest);
}

void erase_from_indexes(store::Writer& writer, const Job& stored) {
    stored.held
        ? layout::held_jobs.erase(writer, key_of(stored.ordering_key, with_id(stored.turn, stored)))
        : layout::due_jobs.erase(writer, due_key(stored));
    if (stored.leased) {
        layout::leased_jobs.erase(writer, with_id(stored.holder, stored));
    }
}

void put_job(store::Writer& writer, const Job& job) {
    layout::jobs.put(writer, job.id, job);
    job.held ? layout::held_jobs.add(writer, key_of(job.ordering_key, with_id(job.turn, job)))
             : layout::due_jobs.add(writer, due_key(job));
    if (job.leased) {
        layout::leased_jobs.add(writer, with_id(job.holder, job));
    }
}

void release_next_in(store::Writer& writer, const std::string& ordering_key) {
    const auto next = layout::held_jobs.keys(writer, layout::held_jobs.range(key_of(ordering_key)),
                                             store::Order::Ascending, 1);
    if (next.empty()) {
        layout::busy_ordering_keys.erase(writer, ordering_key);
        return;
    }
    auto job = layout::jobs.get(writer, id_in(next.front())).value();
    erase_from_indexes(writer, job);
    job.held = false;
    put_job(writer, job);
}

}  // namespace

Job new_job(const JobKind& kind, std::string destination, Time now) {
    return {.id = next_serial(),
            .kind = kind.name,
            .destination = std::move(destination),
            .created = now,
            .due = now};
}

void insert_job(store::Writer& writer, Job job) {
    if (!job.ordering_key.empty()) {
        job.held = layout::busy_ordering_keys.has(writer, job.ordering_key);
        job.turn = job.held ? turn_for(writer, job) : "";
        layout::busy_ordering_keys.add(writer, job.ordering_key);
    }
    put_job(writer, job);
}

void replace_job(store::Writer& writer, const Job& stored, const Job& changed) {
    erase_from_indexes(writer, stored);
    put_job(writer, changed);
}

void erase_job(store::Writer& writer, const Job& stored) {
    erase_from_indexes(writer, stored);
    layout::jobs.erase(writer, stored.id);
    if (!stored.ordering_key.empty() && !stored.held) {
        release_next_in(writer, stored.ordering_key);
    }
}

bool is_scheduled(store::Reader& reader, const Job& job) {
    return job.held
               ? layout::held_jobs.has(reader, key_of(job.ordering_key, with_id(job.turn, job)))
               : layout::due_jobs.has(reader, due_key(job));
}

std::vector<std::string> due_job_ids(store::Reader& reader, const std::string& destination,
                                     Time now, std::size_t at_most) {
    auto range = layout::due_jobs.range(key_of(destination));
    range.until = range.from + sortable(now + Duration(1));
    auto keys = layout::due_jobs.keys(reader, range, store::Order::Ascending, at_most);
    std::ranges::transform(keys, keys.begin(), id_in);
    return keys;
}

std::vector<std::string> job_ids_due_after(store::Reader& reader, const std::string& destination,
                                           Time time) {
    auto range = layout::due_jobs.range(key_of(destination));
    range.from += sortable(time + Duration(1));
    auto keys = layout::due_jobs.keys(reader, range, store::Order::Descending, 1000);
    std::ranges::transform(keys, keys.begin(), id_in);
    return keys;
}

std::vector<std::string> lease_holders(store::Reader& reader) {
    return layout::leased_jobs.first_parts(reader);
}

std::vector<std::string> job_ids_leased_to(store::Reader& reader, const std::string& holder) {
    auto keys = layout::leased_jobs.keys(reader, layout::leased_jobs.range(holder),
                                         store::Order::Ascending, SIZE_MAX);
    std::ranges::transform(keys, keys.begin(), id_in);
    return keys;
}

std::vector<std::string> destinations_with_jobs(store::Reader& reader) {
    return layout::due_jobs.first_parts(reader);
}

std::size_t count_jobs(store::Reader& reader) {
    std::size_t count = 0;
    for (const auto& index : {layout::due_jobs, layout::held_jobs}) {
        reader.scan(index.range(), store::Order::Ascending,
                    [&](std::string_view /*key*/, std::string_view /*value*/) {
                        ++count;
                        return store::Scan::Continue;
                    });
    }
    return count;
}

std::optional<Time> oldest_job(store::Reader& reader) {
    std::optional<Time> made;
    layout::jobs.scan(reader, layout::jobs.range(), store::Order::Ascending,
                      [&](std::string_view /*id*/, const Job& job) {
                          made = job.created;
                          return store::Scan::Stop;
                      });
    return made;
}

Duration retry_delay(const RetryPolicy& policy, std::uint64_t attempts, double jitter) {
    Duration delay = policy.first;
    for (std::uint64_t attempt = 1; attempt < attempts && delay < policy.longest; ++attempt) {
        delay *= 2;
    }
    return std::chrono::ceil<Duration>(std::min(delay, policy.longest) * (1 - jitter / 4));
}

Error taken_over() {
    return {Reason::StoreUnavailable, "Another server has taken the job over."};
}

bool holds_lease(const std::optional<Job>& stored, const Job& attempted) {
    return stored && stored->attempts == attempted.attempts;
}

bool holds_lease(store::Reader& reader, const Job& attempted) {
    return holds_lease(layout::jobs.get(reader, attempted.id), attempted);
}

void require_lease(store::Reader& reader, const Job& attempted) {
    if (!holds_lease(reader, attempted)) {
        throw taken_over();
    }
}

}  // namespace hisp::core
