#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

/// The steps that the jobs of a door take on stored mail. See transactions.h.
namespace hisp::core {

/// Finds the message that a job or a remembered id names. It decides nothing about who may see it.
std::optional<Message> stored_message(Snapshot snapshot, const std::string& serial);
std::string stored_body(Snapshot snapshot, const Message& message);

/// Returns the account of a hosted address, or throws an error that is worded for a sender.
Account recipient_account(Snapshot snapshot, const Address& address);
/// Throws if the mailbox is too full for any message.
void require_some_room(Snapshot snapshot, const Address& mailbox);

/// Moves a message from `queued` to `sent`, while its job goes on waiting for an acknowledgment.
void mark_as_sent(const Change& change, const std::string& serial);
/// Records the final outcome of a message that was sent with Gateway::send(). `is_in_doubt` says
/// that the message may have arrived despite a failure.
void conclude_sending(const Change& change, const std::string& serial, const Outcome& outcome,
                      bool is_in_doubt);

/// Puts a text from this server into the mailbox of the sender of `request`, as a reply to it.
void reply_from_server(const Change& change, const Message& request, const std::string& subject,
                       const std::string& text);

}  // namespace hisp::core
