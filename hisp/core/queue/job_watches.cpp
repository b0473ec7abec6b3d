#include "hisp/core/queue/job_watches.h"

#include "base/json.h"
#include "hisp/core/records/json_codec.h"

namespace hisp::core {
namespace {

constexpr std::string_view topic = "outcome";

}  // namespace

JobWatch::JobWatch(JobWatches& watches, const std::string& job_id) : watches_(watches) {
    const std::lock_guard lock(watches_.mutex_);
    entry_ = watches_.watched_.try_emplace(job_id).first;
}

JobWatch::~JobWatch() {
    const std::lock_guard lock(watches_.mutex_);
    watches_.watched_.erase(entry_);
}

Task<std::optional<Outcome>> JobWatch::outcome_by(Instant deadline) const {
    const auto left = deadline - watches_.clock_.instant();
    if (left <= Duration::zero()) {
        co_return std::nullopt;
    }
    co_return co_await entry_->second.wait_for(watches_.clock_, left);
}

JobWatches::JobWatches(Cluster& cluster, Clock& clock)
    : cluster_(cluster),
      clock_(clock),
      listening_(cluster, topic, [this](const std::string& /*sender*/, const std::string& payload) {
          hear(payload);
      }) {}

void JobWatches::announce(const Job& job, const Outcome& outcome) {
    if (job.submitter.empty() || job.submitter == cluster_.name()) {
        announce_here(job.id, outcome);
    } else if (job.attempts == 1) {
        boost::json::object payload{{"job", job.id}};
        if (const auto& failure = outcome.failure) {
            payload["reason"] = failure->code();
            payload["detail"] = failure->detail();
            payload["status"] = failure->peer_status().value_or(0);
        }
        cluster_.tell(job.submitter, topic, print_json(payload));
    }
}

void JobWatches::hear(const std::string& payload) {
    const auto parsed = parse_json(payload);
    const JsonView fields(parsed);
    Outcome outcome;
    if (const auto reason = reason_codes.find(fields["reason"].text())) {
        const Error failure(*reason, "{}", fields["detail"].text());
        const auto status = static_cast<int>(fields["status"].number().value_or(0));
        outcome.failure = status != 0 ? failure.with_peer_status(status) : failure;
    }
    announce_here(fields["job"].text(), outcome);
}

void JobWatches::announce_here(const std::string& job_id, const Outcome& outcome) {
    const std::lock_guard lock(mutex_);
    if (const auto watch = watched_.find(job_id); watch != watched_.end()) {
        watch->second.set(outcome);
    }
}

}  // namespace hisp::core
