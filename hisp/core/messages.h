#pragma once

#include "hisp/core/audit.h"

/// Message records with their bodies and indexes. Nothing here decides who may see them.
namespace hisp::core {

/// A message is named by its recipient and its id.
struct MessageName {
    Address recipient;
    MessageId id;
};

std::optional<Message> find_message(store::Reader& reader, const MessageName& name);

/// The stored message of which `fresh` is a repeat. Empty if it is new or may replace one that
/// failed; throws if its name is taken by another.
std::optional<Message> find_original(store::Reader& reader, const Message& fresh);

/// Stores `fresh` unless it is a repeat, in which case the original is returned.
std::optional<Message> insert_message(const Change& change, Message fresh, std::string_view body);

void update_message(store::Writer& writer, const Message& message);

/// Moves the state if the notice allows, stores the message and notes either outcome. A sender who
/// is hosted here is told of a failure.
void apply_notice(const Change& change, Message& message, const mdn::Notice& notice);
/// The same for a verified report, which `digest` tells from others.
void apply_report(const Change& change, Message& message, const mdn::Notice& notice,
                  const Bytes& digest);

enum class Box { New, Inbox, Sent };

struct PageQuery {
    Box box = Box::New;
    /// The serial at which the page before this ended; empty for the first.
    std::string before;
    std::size_t limit = 50;
};

struct Page {
    /// Newest first.
    std::vector<Message> messages;
    bool has_more = false;
};

Page read_page(store::Reader& reader, const Address& address, const PageQuery& query);

Signer describe_signer(const certs::Certificates& path);

}  // namespace hisp::core
