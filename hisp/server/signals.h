#pragma once

#include <algorithm>
#include <chrono>
#include <csignal>

namespace hisp::server {

/// Holds back SIGTERM, SIGINT and SIGHUP until they are asked for. Make it before any thread.
class Signals {
public:
    Signals() {
        sigemptyset(&held_);
        for (const int number : {SIGTERM, SIGINT, SIGHUP}) {
            sigaddset(&held_, number);
        }
        pthread_sigmask(SIG_BLOCK, &held_, nullptr);
    }

    int wait() const {
        int number = 0;
        sigwait(&held_, &number);
        return number;
    }

    /// Waits for a signal and returns its number, or zero if none comes in time.
    int wait_for(std::chrono::seconds limit) const {
        const timespec time{.tv_sec = limit.count()};
        return std::max(0, sigtimedwait(&held_, nullptr, &time));
    }

private:
    sigset_t held_{};
};

}  // namespace hisp::server
