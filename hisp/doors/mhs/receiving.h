#pragma once

#include "hisp/doors/mhs/node.h"
#include "hisp/doors/mhs/package.h"

/// This file implements the receiver and the intermediary of ebXML mode.
namespace hisp::mhs {

struct Arrival {
    const Package& package;
    const xml::Element& envelope;
    Header header;
    /// The party whose certificate delivered the message. It is empty until that party is known to
    /// speak for the sender.
    std::string carrier;
    /// The network address of the client.
    std::string client;
};

/// Delivers, relays or applies a message. Once all is on disk, it returns the signal to send on the
/// same connection, if there is one. If it throws, nothing was stored.
Task<std::optional<xml::Element>> receive(Node& node, Arrival& arrival,
                                          const std::vector<Party>& holders);

/// Delivers a response that came on the connection of our request (SyncReplyMode
/// SignalsAndResponse). Repeated calls with the same `mail_id` store it once.
Task<> receive_response(Node& node, const Arrival& arrival, const MessageId& mail_id);

/// Queues an error as a separate request, if the HTTP response would stop at an intermediary.
Task<> send_error_back(Node& node, const Arrival& arrival, const xml::Element& envelope);

}  // namespace hisp::mhs
