#pragma once

#include "hisp/core/mailstore/records.h"

/// What a reader asks of a mailbox, and is given.
namespace hisp::core {

/// `Received` is the inbox together with the archive; `New` is what of it has no final state.
enum class Box { New, Received, Inbox, Archive, Sent };

/// Each is a part of the text in any case, or empty.
struct Search {
    std::string correspondent;
    std::string subject;
    /// Each of its words is in one of the two.
    std::string words;
    std::optional<Time> since;
    std::optional<Time> until;
};

struct PageQuery {
    Box box = Box::New;
    /// The serial at which the page before this ended; empty for the first.
    std::string before;
    std::size_t limit = 50;
    Search search;
    /// In Sent, the first copy of a message stands for those of all its recipients.
    bool first_copies = false;
};

struct Page {
    /// Newest first.
    std::vector<Message> messages;
    /// The `before` of the next page; empty after the last. A search looks at a bounded number of
    /// messages for each page, so a page may be short without being the last.
    std::string next;
};

struct BoxState {
    /// Counted up to 1,000.
    std::size_t unread = 0;
    /// The serial of the newest in the inbox.
    std::string newest;
};

/// Each message counts once for each box that has it.
struct MailCount {
    std::size_t messages = 0;
    /// The count has stopped here, and there are more.
    bool is_capped = false;
};

}  // namespace hisp::core
