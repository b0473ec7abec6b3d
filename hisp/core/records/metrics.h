#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "base/error.h"
#include "base/time.h"

namespace hisp::core {

/// The server's counters since the start of the process. No label holds an address.
class Metrics {
public:
    enum class Flow { Outbound, Inbound, Local };
    enum class AttemptResult { Done, Postponed, Failed };

    /// The figures that are read from the store for each scrape.
    struct Readings {
        std::size_t jobs = 0;
        Duration oldest_job{};
        /// The earliest expiry date for each use of certificates.
        std::map<std::string, Time> first_expiry;
    };

    /// Measures the duration of a request, from its own construction to its destruction.
    class Stopwatch {
    public:
        Stopwatch(Metrics& metrics, std::string_view door) : metrics_(metrics), door_(door) {}
        Stopwatch(const Stopwatch&) = delete;
        Stopwatch& operator=(const Stopwatch&) = delete;
        ~Stopwatch();

    private:
        Metrics& metrics_;
        std::string_view door_;
        std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
    };

    Metrics();
    ~Metrics();

    void count_message(Flow flow);
    void count_attempt(AttemptResult result);
    void count_refusal(Reason reason);
    void count_limited_connection();
    void time_job(std::string_view kind, Duration in_queue);
    void set_tls_expiry(Time first);

    /// Returns all metrics in the Prometheus text format 0.0.4.
    std::string render(Readings readings);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace hisp::core
