#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/records.h"
#include "hisp/doors/mhs/node.h"
#include "hisp/doors/mhs/transmissions.h"

/// This file tells the sender what became of a message. `Handover::confirmed` means that the To
/// party has acknowledged it; an intermediary's acknowledgment is only a hand-over.
namespace hisp::mhs {

/// Reports an outcome in the status of our own message, or by a signal to the party whose message
/// we relay.
void tell_outcome(const Node& node, const core::Change& change, const Transmission& transmission,
                  const core::Outcome& outcome);

/// Applies a signal or a response that has arrived in a separate request. Returns false if it is
/// about no message that we are responsible for.
bool settle(const Node& node, const core::Change& change, const Header& answer,
            const std::string& ref_to, const core::Outcome& outcome);

/// Queues a signal, to go back the way that the message came.
core::Job queue_signal(const Node& node, const core::Change& change, Responsibility responsibility,
                       const std::string& carrier, const xml::Element& envelope);

core::AuditRecord audit_record_of(const Header& header, std::string detail);

}  // namespace hisp::mhs
