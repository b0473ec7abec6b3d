#include "hisp/core/queue/maintenance.h"

#include "base/log.h"

namespace hisp::core {

using namespace std::chrono_literals;

void Maintenance::add(PeriodicTask task, Duration interval, RunsOn servers) {
    tasks_.spawn(repeat(std::move(task), interval, servers));
}

void Maintenance::stop() {
    sleep_.stop();
}

Task<> Maintenance::repeat(PeriodicTask task, Duration interval, RunsOn servers) {
    for (bool working = true; working;) {
        auto pause = interval;
        try {
            if (servers == RunsOn::EachServer || store_.cluster().is_leader()) {
                co_await task();
            }
        } catch (const std::exception& failure) {
            log::error("Maintenance has failed, and is tried again: {}", failure.what());
            pause = 5s;
        }
        working = co_await sleep_.pause(pause);
    }
}

}  // namespace hisp::core
