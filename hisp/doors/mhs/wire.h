#pragma once

#include "hisp/doors/mhs/node.h"
#include "hisp/doors/mhs/package.h"

/// This file sends HTTP requests to other nodes (MHS 2.8.1).
namespace hisp::mhs {

/// Whether it does harm if a request arrives twice.
enum class Repetition { Harmless, Harmful };

Task<net::Response> post_to(Node& node, const Hop& hop, const Interaction& interaction,
                            HttpEntity entity, Repetition repetition);

/// A parsed response. It holds views into the HTTP response, which must outlive it.
struct Answer {
    Package package;
    xml::Element envelope;
};

/// Parses a response, or returns nothing if it has no envelope. Throws if a fault, an ErrorList or
/// the HTTP status reports a failure.
std::optional<Answer> read_answer(const std::string& party, const net::Response& response);

/// Sends a Ping, and throws unless a Pong comes back (MHS 2.5.2, point 20). Returns false without
/// sending if the party takes no Ping.
Task<bool> ping(Node& node, const std::string& from, const std::string& to);

}  // namespace hisp::mhs
