#pragma once

#include "hisp/doors/mhs/node.h"
#include "hisp/doors/mhs/package.h"

/// ebXML mode as receiver and intermediary.
namespace hisp::mhs {

struct Arrival {
    const Package& package;
    const xml::Element& envelope;
    Header header;
    /// The party whose certificate brought it. Empty until that is known to speak for the sender.
    std::string carrier;
    /// The network address.
    std::string client;
};

/// Gives the signal for the same connection, if there is one, once all is on disk. If it throws,
/// nothing was stored.
Task<std::optional<xml::Element>> receive(Node& node, Arrival& arrival,
                                          const std::vector<Party>& holders);

/// For a response on the connection of our request (SyncReplyMode SignalsAndResponse).
/// With the same `mail_id`, it is stored once.
Task<> receive_response(Node& node, const Arrival& arrival, const MessageId& mail_id);

/// Where the answer would stop at an intermediary, an error also goes in a request of its own.
Task<> send_error_back(Node& node, const Arrival& arrival, const xml::Element& envelope);

}  // namespace hisp::mhs
