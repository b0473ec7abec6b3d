#pragma once

#include <string>
#include <vector>

#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/snapshot.h"
#include "store/store.h"

/// The index of messages by the patients that they name. A door that can read the documents fills
/// it in, after the commit that stores the message. A patient is any text that is the same for the
/// same identifier.
namespace hisp::core {

/// Turns the patient index on or off. While it is on, each new message is marked for indexing.
/// Turning it on brings in the old messages too.
void set_patient_indexing(store::Writer& writer, bool wanted);

void mark_for_indexing(store::Writer& writer, const Message& message);

/// Returns whether messages older than the index have yet to be marked for indexing.
/// mark_old_messages() marks one batch of them.
bool has_unmarked_messages(store::Reader& reader);
void mark_old_messages(store::Writer& writer);

/// Returns the serials of the newest messages that wait to be indexed.
std::vector<std::string> unindexed(store::Reader& reader, std::size_t at_most);

void index_patients(store::Writer& writer, const std::string& serial,
                    const std::vector<std::string>& patients);
void forget_patients(store::Writer& writer, const std::string& serial);

/// Returns the messages of `mailbox` that name any of `patients`, newest first. A message that it
/// has sent to several recipients is listed once.
std::vector<Message> messages_about(store::Reader& reader, const Address& mailbox,
                                    const std::vector<std::string>& patients, std::size_t at_most);

}  // namespace hisp::core
