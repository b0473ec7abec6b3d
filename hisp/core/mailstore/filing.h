#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/snapshot.h"

/// Moving messages into, between and out of boxes. Nothing here decides who may do so.
namespace hisp::core {

void require_room(store::Reader& reader, const Address& mailbox, std::uint64_t size);

/// Adds a newly stored message to its parties' boxes. Throws if the recipient's mailbox is full.
void file_message(const Change& change, const Message& message);

/// Takes a message out of every box of both parties, and erases its content.
void unfile_message(store::Writer& writer, const Message& message);

void set_archived(store::Writer& writer, Message& message, bool archived);

/// Takes a message out of one party's boxes, and erases its content once neither party has it. The
/// record stays, without a subject, so that a redelivery is still recognised and a late status
/// still answered.
void discard(const Change& change, Message& message, Party party);

}  // namespace hisp::core
