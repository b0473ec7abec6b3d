#pragma once

#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"

namespace hisp::core {

struct AuditQuery {
    std::optional<Time> since;
    std::optional<Event> event;
    /// An address that has to be the record's actor or its target.
    std::string address;
    std::string message_id;
    std::size_t limit = SIZE_MAX;
    std::optional<Time> until;
    /// Whether to select only inbound mail that was refused.
    bool refused_mail = false;
    /// The cursor from the previous page's AuditPage::next, or empty for the first page.
    std::string before;
    std::size_t most_searched = SIZE_MAX;
};

struct AuditPage {
    /// The matching records, newest first.
    std::vector<AuditRecord> records;
    /// The cursor for the next page, or empty if no older record is left to search.
    std::string next;
};

}  // namespace hisp::core
