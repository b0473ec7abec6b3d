#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/snapshot.h"

/// Message records with their bodies and indexes. Nothing here decides who may see them.
namespace hisp::core {

std::optional<Message> find_message(store::Reader& reader, const MessageName& name);
/// Finds a message by its serial.
/// For a failed message that was posted again, it returns the replacement.
std::optional<Message> find_by_serial(store::Reader& reader, const std::string& serial);

/// Returns the copies that `sender` has sent under that id, one for each recipient, oldest first.
std::vector<Message> copies_of(store::Reader& reader, const Address& sender, const MessageId& id);
std::string copy_key(const Address& sender, const MessageId& id, std::string_view serial = {});

bool has_same_content(const Message& stored, const Message& fresh);

/// Returns the stored message of which `fresh` is a repeat, or nothing if `fresh` is new or may
/// replace a failed message. Throws if another message has its recipient and id.
std::optional<Message> find_original(store::Reader& reader, const Message& fresh);

/// Stores `fresh` unless it is a repeat, in which case the original is returned.
std::optional<Message> insert_message(const Change& change, Message fresh, std::string_view body);

void update_message(store::Writer& writer, Message& message);

/// Moves the message's state if the notice allows it, stores the message, and audits the notice
/// either way. A sender who is hosted here is told of a failure.
void apply_notice(const Change& change, Message& message, const mdn::Notice& notice);
/// Applies the notice of a verified report, as apply_notice() does. `digest` identifies the report,
/// so that the same failure report counts only once.
void apply_report(const Change& change, Message& message, const mdn::Notice& notice,
                  const Bytes& digest);

Signer describe_signer(const certs::Certificates& path);

/// Adds a record about a message to the audit trail. `detail` must hold no subject, body or secret.
void note_about(const Change& change, const Event& event, const Message& message,
                std::string detail = {});

}  // namespace hisp::core
