#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/snapshot.h"

/// Moving messages between boxes and out of them. Nothing here decides who may.
namespace hisp::core {

void require_room(store::Reader& reader, const Address& mailbox, std::uint64_t size);

/// For a message that is stored for the first time. Throws if the recipient's mailbox is full.
void file_message(const Change& change, const Message& message);

/// From every box of both parties, with its content.
void unfile_message(store::Writer& writer, const Message& message);

void set_archived(store::Writer& writer, Message& message, bool archived);

/// Takes it out of that party's boxes, and erases its content once neither has it. The record
/// stays, without a subject, so that a redelivery is still known and a late status still answered.
void discard(const Change& change, Message& message, Party party);

}  // namespace hisp::core
