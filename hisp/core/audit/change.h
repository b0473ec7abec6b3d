#pragma once

#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/records/snapshot.h"

namespace hisp::core {

/// The user or process that the audit trail names for an action.
struct Actor {
    std::string name;
    /// The client's network address, if the request came over the network.
    std::string client;
};

/// A write transaction on somebody's behalf. What it notes in the audit trail is committed with
/// what it changes. A door hands it on to the core, and cannot use its writer.
struct Change {
    store::Writer& writer;
    Actor actor;
    Time now;

    /// Adds a record to the audit trail. The record's detail must hold no subject, body or secret.
    void note(const Event& event, AuditRecord record) const;
    /// Adds a record to the audit trail, and tells running servers that their caches
    /// are out of date.
    void note_administration(const Event& event, std::string target, std::string detail = {}) const;

    /// Returns a snapshot that also sees what this transaction has written.
    operator Snapshot() const;
};

}  // namespace hisp::core
