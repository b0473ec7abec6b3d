#pragma once

#include "hisp/core/mailstore/records.h"

/// The queries on a mailbox and their results.
namespace hisp::core {

/// The views of a mailbox. `Received` is the inbox together with the archive, and `New` is the
/// received mail that has no final state.
enum class Box { New, Received, Inbox, Archive, Sent };

/// Search terms, each matched as a case-insensitive substring. An empty term matches everything.
struct Search {
    std::string correspondent;
    std::string subject;
    /// Words that must each occur in the correspondent or in the subject.
    std::string words;
    std::optional<Time> since;
    std::optional<Time> until;
};

struct PageQuery {
    Box box = Box::New;
    /// The serial at which the previous page ended, or empty for the first page.
    std::string before;
    std::size_t limit = 50;
    Search search;
    /// Whether, in Sent, the first copy of a message stands for the copies of all its recipients.
    bool first_copies = false;
};

struct Page {
    /// The messages of this page, newest first.
    std::vector<Message> messages;
    /// The PageQuery::before of the next page, or empty after the last. A search examines a bounded
    /// number of messages for each page, so a page may be short without being the last.
    std::string next;
};

struct BoxState {
    /// The number of unread messages, counted up to 1,000.
    std::size_t unread = 0;
    /// The serial of the newest message in the inbox.
    std::string newest;
};

/// A number of messages, in which a message that is in several boxes counts once.
struct MailCount {
    std::size_t messages = 0;
    /// Whether counting stopped at a limit, so that there are more messages.
    bool is_capped = false;
};

}  // namespace hisp::core
