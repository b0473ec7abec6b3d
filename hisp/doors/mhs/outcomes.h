#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/records.h"
#include "hisp/doors/mhs/node.h"
#include "hisp/doors/mhs/transmissions.h"

/// Telling the sender what became of a message. `Handover::confirmed` means that the To party has
/// acknowledged it; an intermediary's word is only a hand-over.
namespace hisp::mhs {

/// In the status of our own message, or by a signal to the one for whom we carry it.
void tell_outcome(const Node& node, const core::Change& change, const Transmission& transmission,
                  const core::Outcome& outcome);

/// Applies a signal or a response that has come in a request of its own. False if it is about
/// nothing that we are answerable for.
bool settle(const Node& node, const core::Change& change, const Header& answer,
            const std::string& ref_to, const core::Outcome& outcome);

/// Queues a signal, to go back the way that the message came.
core::Job queue_signal(const Node& node, const core::Change& change, Responsibility responsibility,
                       const std::string& carrier, const xml::Element& envelope);

core::AuditRecord audit_record_of(const Header& header, std::string detail);

}  // namespace hisp::mhs
