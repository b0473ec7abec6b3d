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
    /// Somebody was handing us a message.
    bool is_mail = false;
    /// The From of that message, which nothing vouches for.
    std::optional<Address> claimed_sender;
};

/// Of a message that may be in any state. It does not throw.
std::optional<Address> claimed_sender_of(std::string_view message);

/// Puts refusals on record, and slows down strangers who earn many.
class Refusals {
public:
    Refusals(store::Store& store, Clock& clock, Metrics& metrics, const Settings& settings)
        : store_(store), clock_(clock), metrics_(metrics),
          stranger_refusals_(settings.client_refusals, std::chrono::seconds(1)) {}

    /// Comes before any costly work for a caller without a login. Throws Reason::Throttled if too much
    /// has been refused to that client lately.
    void require_welcome(const Caller& caller) const;

    /// Tells the operator, with the true cause: in the log, the metrics and the audit trail. Every
    /// door calls this before it answers with an error. It does not throw.
    Task<> record(const Caller& caller, const RefusedRequest& refused, const Error& error);

    /// Counts a request that was not refused, but that anybody could repeat without end.
    void count_against(const Caller& stranger);

private:
    bool take_account_of(const Caller& caller, const Error& error);

    store::Store& store_;
    Clock& clock_;
    Metrics& metrics_;
    /// By client, what was refused to it without a login.
    Throttle stranger_refusals_;
    /// By client, how often it is put on record that it was throttled.
    Throttle throttle_records_{1, login_retry_interval};
    /// By client, how often a refusal that is not its fault is put on record.
    Throttle blameless_records_{30, login_retry_interval};
};

}  // namespace hisp::core
