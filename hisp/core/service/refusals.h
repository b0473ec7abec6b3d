#pragma once

#include "base/clock.h"
#include "base/task.h"
#include "base/throttle.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/auth/login.h"
#include "hisp/core/records/metrics.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/records/snapshot.h"

namespace hisp::core {

/// What a refused request was about, as far as it is known.
struct RefusedRequest {
    std::string action;
    std::string target;
    std::string message_id;
    std::optional<Transfer> transfer;
    /// Whether the request was handing us a message.
    bool is_mail = false;
    /// The From of the refused message, which nothing vouches for.
    std::optional<Address> claimed_sender;
};

/// Returns the From of a message, however malformed, or nothing. It does not throw.
std::optional<Address> claimed_sender_of(std::string_view message);

/// Records refusals, and throttles anonymous clients that cause many.
class Refusals {
public:
    Refusals(store::Store& store, Clock& clock, Metrics& metrics, const Settings& settings)
        : store_(store),
          clock_(clock),
          metrics_(metrics),
          stranger_refusals_(settings.client_refusals, std::chrono::seconds(1)) {}

    /// Throws Reason::Throttled if the caller has no login and too many of its requests were
    /// refused lately. Call it before any costly work.
    void require_not_throttled(const Caller& caller) const;

    /// Records a refusal with its true cause in the log, the metrics and the audit trail. Every
    /// door calls this before it answers with an error. It does not throw.
    Task<> record(const Caller& caller, const RefusedRequest& refused, const Error& error);

    /// Counts a request that was accepted, but that anybody could replay, against its client.
    void count_against(const Caller& stranger);

private:
    bool take_account_of(const Caller& caller, const Error& error);

    store::Store& store_;
    Clock& clock_;
    Metrics& metrics_;
    /// Counts each client's refused requests without a login.
    Throttle stranger_refusals_;
    /// Limits how often it is recorded that a client was throttled.
    Throttle throttle_records_{1, login_retry_interval};
    /// Limits how often a client's refusals are recorded when they are not its fault.
    Throttle blameless_records_{30, login_retry_interval};
};

}  // namespace hisp::core
