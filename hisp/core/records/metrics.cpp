#include "hisp/core/records/metrics.h"

#include <atomic>

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include "hisp/core/records/json_codec.h"

namespace hisp::core {
namespace {

using CounterFamily = prometheus::Family<prometheus::Counter>;
using Histograms = prometheus::Family<prometheus::Histogram>;
using Seconds = std::chrono::duration<double>;

const Names<Metrics::Flow> flow_names{{Metrics::Flow::Outbound, "outbound"},
                                      {Metrics::Flow::Inbound, "inbound"},
                                      {Metrics::Flow::Local, "local"}};
const Names<Metrics::AttemptResult> result_names{{Metrics::AttemptResult::Done, "done"},
                                                 {Metrics::AttemptResult::Postponed, "postponed"},
                                                 {Metrics::AttemptResult::Failed, "failed"}};

const std::vector<double> request_buckets{0.005, 0.025, 0.1, 0.5, 2.5, 10, 60};
const std::vector<double> job_buckets{0.025, 0.25, 2.5, 10, 60, 900, 3600, 86400};

template <class Kind>
prometheus::Family<Kind>& add(prometheus::Registry& registry, const char* name, const char* help) {
    return prometheus::detail::Builder<Kind>().Name(name).Help(help).Register(registry);
}

void count(CounterFamily& counters, const char* label, std::string_view value) {
    counters.Add({{label, std::string(value)}}).Increment();
}

}  // namespace

struct Metrics::State {
    using Counter = prometheus::Counter;
    using Histogram = prometheus::Histogram;

    prometheus::Registry registry;
    CounterFamily& messages = add<Counter>(registry, "hisp_messages_total", "Messages stored.");
    CounterFamily& attempts =
        add<Counter>(registry, "hisp_queue_attempts_total", "Attempts at queued jobs.");
    CounterFamily& refusals =
        add<Counter>(registry, "hisp_refusals_total", "Requests refused or failed.");
    Counter& limited = add<Counter>(registry, "hisp_connections_limited_total",
                                    "Connections closed for a limit on their number.")
                           .Add({});
    Histograms& requests = add<Histogram>(registry, "hisp_request_duration_seconds",
                                          "From the head of a request, or DATA, to its answer.");
    Histograms& jobs = add<Histogram>(registry, "hisp_job_duration_seconds",
                                      "From the making of a job to its success.");
    std::atomic<Time> tls_expiry{Time()};
};

Metrics::Stopwatch::~Stopwatch() {
    metrics_.state_->requests.Add({{"door", std::string(door_)}}, request_buckets)
        .Observe(Seconds(std::chrono::steady_clock::now() - started_).count());
}

// Known series are created at zero, because Prometheus misses the first increase of a series that
// begins at one.
Metrics::Metrics() : state_(std::make_unique<State>()) {
    for (const auto flow : {Flow::Outbound, Flow::Inbound, Flow::Local}) {
        state_->messages.Add({{"flow", std::string(flow_names.of(flow))}});
    }
    for (const auto result :
         {AttemptResult::Done, AttemptResult::Postponed, AttemptResult::Failed}) {
        state_->attempts.Add({{"result", std::string(result_names.of(result))}});
    }
    for (const auto reason :
         {Reason::StoreFull, Reason::StoreUnavailable, Reason::StoreFailure, Reason::Internal}) {
        state_->refusals.Add({{"reason", std::string(reason_codes.of(reason))}});
    }
}

Metrics::~Metrics() = default;

void Metrics::count_message(Flow flow) {
    count(state_->messages, "flow", flow_names.of(flow));
}

void Metrics::count_attempt(AttemptResult result) {
    count(state_->attempts, "result", result_names.of(result));
}

void Metrics::count_refusal(Reason reason) {
    count(state_->refusals, "reason", reason_codes.of(reason));
}

void Metrics::count_limited_connection() {
    state_->limited.Increment();
}

void Metrics::time_job(std::string_view kind, Duration in_queue) {
    state_->jobs.Add({{"kind", std::string(kind)}}, job_buckets).Observe(Seconds(in_queue).count());
}

void Metrics::set_tls_expiry(Time first) {
    state_->tls_expiry = first;
}

std::string Metrics::render(Readings readings) {
    using prometheus::Gauge;
    prometheus::Registry gauges;
    add<Gauge>(gauges, "hisp_queue_jobs", "Jobs in the queue.")
        .Add({})
        .Set(static_cast<double>(readings.jobs));
    add<Gauge>(gauges, "hisp_queue_oldest_job_seconds", "The age of the oldest job, or zero.")
        .Add({})
        .Set(Seconds(readings.oldest_job).count());
    auto& expiry = add<Gauge>(gauges, "hisp_certificate_expiry_timestamp_seconds",
                              "When the first certificate of that use expires.");
    readings.first_expiry.emplace("tls", state_->tls_expiry);
    for (const auto& [use, end] : readings.first_expiry) {
        expiry.Add({{"use", use}}).Set(Seconds(end.time_since_epoch()).count());
    }
    const prometheus::TextSerializer text;
    return text.Serialize(state_->registry.Collect()) + text.Serialize(gauges.Collect());
}

}  // namespace hisp::core
