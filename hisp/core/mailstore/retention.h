#pragma once

#include <map>

#include "base/clock.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/pages.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

std::optional<Duration> retention_of(store::Reader& reader, const Domain& domain);

/// Counts the domain's messages that `retention` would delete at the time `then`.
MailCount count_older_mail(store::Reader& reader, const Domain& domain,
                           std::optional<Duration> retention, Time then);

/// Sets a domain's retention; an empty one keeps its messages for ever. `older` is for the audit
/// trail, and is counted beforehand so that the store's writer does not wait for the count.
void set_retention(const Change& change, const Domain& domain, std::optional<Duration> retention,
                   const MailCount& older);

/// Formats a count, such as `3 messages` or `over 1000000 messages`.
std::string describe(const MailCount& count);

/// Deletes old mail, also that of users and domains that have been removed.
class RetentionSweeper {
public:
    /// For `pause` after a domain's retention is set, none of its mail is deleted, so that a
    /// mistake can be undone.
    RetentionSweeper(store::Store& store, const Clock& clock, Duration pause)
        : store_(store), clock_(clock), pause_(pause) {}

    /// Deletes the mail that is past its retention, unless it has done so lately. A message that is
    /// still being delivered stays.
    Task<> run_once(const std::function<bool()>& is_stopped);

private:
    struct Watched {
        HostedDomain terms;
        Instant paused_until;
    };

    void take_note(const std::vector<HostedDomain>& domains);

    store::Store& store_;
    const Clock& clock_;
    Duration pause_;
    std::optional<Instant> swept_;
    std::map<Domain, Watched> watched_;
    bool has_looked_ = false;
};

}  // namespace hisp::core
