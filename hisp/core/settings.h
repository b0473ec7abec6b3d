#pragma once

#include "base/time.h"
#include "certs/selection.h"

namespace hisp::core {

struct RetryPolicy {
    Duration first = std::chrono::seconds(30);
    Duration longest = std::chrono::minutes(15);
    Duration give_up = std::chrono::hours(24);
};

struct Settings {
    certs::Policy trust;
    /// How long a caller waits for the peer's answer before the queue takes over.
    Duration sync_wait = std::chrono::seconds(10);
    RetryPolicy retry;
    /// For a notification, after a hand-over by SMTP.
    Duration notice_timeout = std::chrono::hours(1);
    Duration bundle_refresh = std::chrono::hours(24);
    /// Before sealing.
    std::size_t message_size = std::size_t{50} << 20U;
    /// How many requests without a login a client may have refused before it has to wait.
    int client_refusals = 200;
    /// After which a browser is signed out.
    Duration idle_timeout = std::chrono::minutes(15);
};

}  // namespace hisp::core
