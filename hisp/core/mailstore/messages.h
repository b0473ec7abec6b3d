#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/snapshot.h"

/// Message records with their bodies and indexes. Nothing here decides who may see them.
namespace hisp::core {

std::optional<Message> find_message(store::Reader& reader, const MessageName& name);
/// Of a failed message that was posted again, it gives the one in its place.
std::optional<Message> find_by_serial(store::Reader& reader, const std::string& serial);

/// What was sent from here under that id, one for each recipient, oldest first.
std::vector<Message> copies_of(store::Reader& reader, const Address& sender, const MessageId& id);
std::string copy_key(const Address& sender, const MessageId& id, std::string_view serial = {});

bool has_same_content(const Message& stored, const Message& fresh);

/// The stored message of which `fresh` is a repeat. Empty if it is new or may replace one that
/// failed; throws if its name is taken by another.
std::optional<Message> find_original(store::Reader& reader, const Message& fresh);

/// Stores `fresh` unless it is a repeat, in which case the original is returned.
std::optional<Message> insert_message(const Change& change, Message fresh, std::string_view body);

void update_message(store::Writer& writer, Message& message);

/// Moves the state if the notice allows, stores the message and notes either outcome. A sender who
/// is hosted here is told of a failure.
void apply_notice(const Change& change, Message& message, const mdn::Notice& notice);
/// The same for a verified report, which `digest` tells from others.
void apply_report(const Change& change, Message& message, const mdn::Notice& notice,
                  const Bytes& digest);

Signer describe_signer(const certs::Certificates& path);

/// Adds a record about a message to the audit trail. `detail` must hold no subject, body or secret.
void note_about(const Change& change, Event event, const Message& message, std::string detail = {});

}  // namespace hisp::core
