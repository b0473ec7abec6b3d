#pragma once

#include <string>
#include <vector>

#include "store/store.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/snapshot.h"

/// Which messages name which patient. Whoever can read the documents fills it in, after the commit
/// that stores the message. A patient is any text that is the same for the same identifier.
namespace hisp::core {

/// While it is on, each new message waits to be indexed. Turning it on brings in the old ones too.
void set_patient_indexing(store::Writer& writer, bool wanted);

void mark_for_indexing(store::Writer& writer, const Message& message);

/// Whether messages that are older than the index have yet to be marked, and a step of that.
bool has_unmarked_messages(store::Reader& reader);
void mark_old_messages(store::Writer& writer);

/// The serials of the newest that wait.
std::vector<std::string> unindexed(store::Reader& reader, std::size_t at_most);

void index_patients(store::Writer& writer, const std::string& serial,
                    const std::vector<std::string>& patients);
void forget_patients(store::Writer& writer, const std::string& serial);

/// Those that `mailbox` holds, newest first. A message that it has sent to several comes once.
std::vector<Message> messages_about(store::Reader& reader, const Address& mailbox,
                                    const std::vector<std::string>& patients, std::size_t at_most);

}  // namespace hisp::core
