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

/// The settings for subscriptions with a channel, which have a state and numbered events.
struct ChannelPolicy {
    /// Whether channels are served. If not, they are sent nothing, and a publication is kept only
    /// if it raises an event on one of them.
    bool enabled = false;
    /// How long published items, events and ended subscriptions can be read.
    Duration keep = std::chrono::days(30);
    /// The number of retries of one notification before its subscription is in error.
    std::uint64_t retries = 5;
    std::uint64_t handshake_retries = 0;
};

struct Settings {
    certs::Policy trust;
    /// Whether to refuse an unwrapped message whose signed part names no recipient at all.
    bool require_signed_recipient = false;
    /// How long a caller waits for the peer's answer before the queue takes over.
    Duration sync_wait = std::chrono::seconds(10);
    RetryPolicy retry;
    /// How long to wait for an MDN after a hand-over by a protocol whose receipts come as mail.
    Duration notice_timeout = std::chrono::hours(1);
    /// How long a newly set retention waits before it deletes anything.
    Duration retention_pause = std::chrono::minutes(30);
    Duration bundle_refresh = std::chrono::hours(24);
    /// The size limit of a message in bytes, before it is sealed.
    std::size_t message_size = std::size_t{50} << 20U;
    /// How many of a client's requests without a login may be refused before it is throttled.
    int client_refusals = 200;
    /// The idle time after which a browser is signed out.
    Duration idle_timeout = std::chrono::minutes(15);
    /// How long a request that waits for mail relies on signals before it checks the store.
    Duration mail_check = std::chrono::seconds(5);
    ChannelPolicy channels;
};

}  // namespace hisp::core
