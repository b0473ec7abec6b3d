#pragma once

#include <cstdint>

#include "base/time.h"
#include "certs/selection.h"

namespace hisp::core {

struct RetryPolicy {
    Duration first = std::chrono::seconds(30);
    Duration longest = std::chrono::minutes(15);
    Duration give_up = std::chrono::hours(24);
};

/// For subscriptions that have a state and numbered events.
struct ChannelPolicy {
    /// Without it they are sent nothing, and of what is published only their events are kept.
    bool enabled = false;
    /// How long that, events and ended subscriptions can be read.
    Duration keep = std::chrono::days(30);
    /// Further attempts at one notification before the subscription is in error.
    std::uint64_t retries = 5;
    std::uint64_t handshake_retries = 0;
};

struct Settings {
    certs::Policy trust;
    /// Refuse an unwrapped message whose signed part names no recipient at all.
    bool require_signed_recipient = false;
    /// How long a caller waits for the peer's answer before the queue takes over.
    Duration sync_wait = std::chrono::seconds(10);
    RetryPolicy retry;
    /// For a notification, after a hand-over by SMTP.
    Duration notice_timeout = std::chrono::hours(1);
    /// After a retention is set, before it deletes anything.
    Duration retention_pause = std::chrono::minutes(30);
    Duration bundle_refresh = std::chrono::hours(24);
    /// Before sealing.
    std::size_t message_size = std::size_t{50} << 20U;
    /// How many requests without a login a client may have refused before it has to wait.
    int client_refusals = 200;
    /// After which a browser is signed out.
    Duration idle_timeout = std::chrono::minutes(15);
    /// How long one who waits for mail relies on signals before looking.
    Duration mail_check = std::chrono::seconds(5);
    ChannelPolicy channels;
};

}  // namespace hisp::core
