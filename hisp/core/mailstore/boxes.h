#pragma once

#include "hisp/core/records/records.h"
#include "store/store.h"

/// Pages of a mailbox. Nothing here decides who may see them.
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

Page read_page(store::Reader& reader, const Address& address, const PageQuery& query);

struct BoxState {
    /// Counted up to 1,000.
    std::size_t unread = 0;
    /// The serial of the newest in the inbox.
    std::string newest;
};

/// Its serial, or empty.
std::string newest_in(store::Reader& reader, const Address& address, Box box);
BoxState state_of(store::Reader& reader, const Address& address);
/// The bytes of received mail.
std::uint64_t usage_of(store::Reader& reader, const Address& address);

/// Of the latest messages, the most recent first. A sender whom nothing vouches for is left out.
std::vector<Address> correspondents_of(store::Reader& reader, const Address& address);

}  // namespace hisp::core
