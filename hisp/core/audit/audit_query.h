#pragma once

#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"

namespace hisp::core {

struct AuditQuery {
    std::optional<Time> since;
    std::optional<Event> event;
    /// Matches the actor or the target.
    std::string address;
    std::string message_id;
    std::size_t limit = SIZE_MAX;
    std::optional<Time> until;
    /// Only mail from outside that was turned away.
    bool refused_mail = false;
    /// The `next` of the page before.
    std::string before;
    std::size_t most_searched = SIZE_MAX;
};

struct AuditPage {
    /// Newest first.
    std::vector<AuditRecord> records;
    /// Empty if no older record is left to search.
    std::string next;
};

}  // namespace hisp::core
