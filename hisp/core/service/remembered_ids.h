#pragma once

#include "base/task.h"
#include "base/time.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"

namespace hisp::core {

class Transactions;

/// The message ids that a protocol has sent and received, each kept for a time, for its duplicate
/// elimination and for matching its acknowledgments. Its functions are steps of a transaction.
class RememberedIds {
public:
    /// An id is unique only among those of the party that has made it.
    struct Id {
        std::string_view party;
        std::string_view id;
    };

    /// `protocol` is a string literal, under which the ids are stored.
    constexpr explicit RememberedIds(std::string_view protocol) : protocol_(protocol) {}

    /// Remembers a sent id with the details that the door needs when an answer names it. Without
    /// `until`, it replaces the details of an id that is remembered already.
    void note_sent(const Change& change, Id id, std::string_view details,
                   std::optional<Time> until) const;
    std::optional<std::string> find_sent(Snapshot snapshot, Id id) const;

    /// Remembers the id and digest of a received message. If the id has come before, it changes
    /// nothing and returns the earlier digest.
    std::optional<std::string> note_received(const Change& change, Id id, std::string_view digest,
                                             Time until) const;

    /// Erases the ids whose time is over.
    Task<> forget_old(Transactions& transactions, Time now) const;

private:
    std::string key_in(std::string_view table, Id id) const;
    std::string expiry_prefix() const;

    std::string_view protocol_;
};

}  // namespace hisp::core
