#pragma once

#include <csignal>

namespace hisp::cli {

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

private:
    sigset_t held_{};
};

}  // namespace hisp::cli
