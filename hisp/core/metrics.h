#pragma once

#include <memory>
#include <string>

#include "base/error.h"

namespace hisp::core {

/// Counts since the start of the process. No label holds an address.
class Metrics {
public:
    enum class Flow { Outbound, Inbound, Local };
    enum class AttemptResult { Done, Postponed, Failed };

    Metrics();
    ~Metrics();

    void count_message(Flow flow);
    void count_attempt(AttemptResult result);
    void count_refusal(Reason reason);

    /// Prometheus text format 0.0.4.
    std::string render(std::size_t queued_jobs);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace hisp::core
