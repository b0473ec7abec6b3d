#pragma once

#include "hisp/admin/listings.h"
#include "hisp/core/audit/audit_query.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/service/transactions.h"

namespace hisp::core {
class Queue;
}

namespace hisp::admin {

/// The admin's use cases for the running server: its traffic, queue, subscriptions and audit trail.
class Operations {
public:
    Operations(core::Transactions& transactions, const Clock& clock, const core::Queue& queue)
        : transactions_(transactions), clock_(clock), queue_(queue) {}

    /// Gives the traffic of the last days, the length of the queue, and the certificates that
    /// expire soon, with those of `tls` among them.
    boost::json::object overview(std::int64_t days, const certs::Certificates& tls);

    /// Returns the oldest jobs, and the total number of jobs.
    boost::json::object jobs(std::size_t at_most);
    Task<> retry_all_jobs(const core::Actor& actor);
    Task<> retry_job(const core::Actor& actor, const std::string& id);
    /// Cancels a job. Returns false if it is being attempted; it is then cancelled unless that
    /// attempt succeeds.
    Task<bool> cancel_job(const core::Actor& actor, const std::string& id);

    Rows subscriptions(const std::optional<Address>& owner, std::string_view patient);
    Task<> cancel_subscription(const core::Actor& actor, const std::string& id);

    core::AuditPage search_audit(const core::AuditQuery& query);

private:
    core::Transactions& transactions_;
    const Clock& clock_;
    const core::Queue& queue_;
};

}  // namespace hisp::admin
