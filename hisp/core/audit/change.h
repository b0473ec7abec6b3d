#pragma once

#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/records/snapshot.h"

namespace hisp::core {

/// Whom the audit trail names for what is done.
struct Actor {
    std::string name;
    /// The network address, if it came over the network.
    std::string client;
};

/// A write transaction on somebody's behalf. What it notes in the audit trail is committed with
/// what it changes. A door hands it on to the core, and cannot use its writer.
struct Change {
    store::Writer& writer;
    Actor actor;
    Time now;

    /// Adds a record to the audit trail. Its detail must hold no subject, body or secret.
    void note(Event event, AuditRecord record) const;
    /// Adds a record, and tells running servers that their caches are out of date.
    void note_administration(Event event, std::string target, std::string detail = {}) const;

    /// Reads through the result see what this transaction has written.
    operator Snapshot() const;
};

}  // namespace hisp::core
