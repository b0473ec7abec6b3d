#include "hisp/core/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

namespace hisp::core {
namespace {

using Counters = prometheus::Family<prometheus::Counter>;

const Names<Metrics::Flow> flow_names{{Metrics::Flow::Outbound, "outbound"},
                                      {Metrics::Flow::Inbound, "inbound"},
                                      {Metrics::Flow::Local, "local"}};

const Names<Metrics::AttemptResult> result_names{{Metrics::AttemptResult::Done, "done"},
                                                 {Metrics::AttemptResult::Postponed, "postponed"},
                                                 {Metrics::AttemptResult::Failed, "failed"}};

Counters& add_counters(prometheus::Registry& registry, const char* name, const char* help) {
    return prometheus::BuildCounter().Name(name).Help(help).Register(registry);
}

void count(Counters& counters, const char* label, std::string_view value) {
    counters.Add({{label, std::string(value)}}).Increment();
}

}  // namespace

struct Metrics::State {
    prometheus::Registry registry;
    Counters& messages = add_counters(registry, "hisp_messages_total", "Messages stored.");
    Counters& attempts =
        add_counters(registry, "hisp_queue_attempts_total", "Attempts at queued jobs.");
    Counters& refusals =
        add_counters(registry, "hisp_refusals_total", "Requests refused or failed.");
    prometheus::Gauge& queued = prometheus::BuildGauge()
                                    .Name("hisp_queue_jobs")
                                    .Help("Jobs in the queue.")
                                    .Register(registry)
                                    .Add({});
};

Metrics::Metrics() : state_(std::make_unique<State>()) {}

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

std::string Metrics::render(std::size_t queued_jobs) {
    state_->queued.Set(static_cast<double>(queued_jobs));
    return prometheus::TextSerializer().Serialize(state_->registry.Collect());
}

}  // namespace hisp::core
