#pragma once

#include "hisp/doors/mhs/node.h"
#include "hisp/doors/mhs/package.h"

/// Requests to other nodes (2.8.1).
namespace hisp::mhs {

/// Whether it does no harm if the request arrives twice.
enum class Repetition { Harmless, Harmful };

Task<net::Response> post_to(Node& node, const Hop& hop, const Interaction& interaction,
                            HttpEntity entity, Repetition repetition);

/// Slices of a response that must outlive it.
struct Answer {
    Package package;
    xml::Element envelope;
};

/// Empty if there is no envelope. Throws what a fault or the status says.
std::optional<Answer> read_answer(const std::string& party, const net::Response& response);

/// Throws unless a Pong comes back (2.5.2, point 20). False if the party takes no Ping.
Task<bool> ping(Node& node, const std::string& from, const std::string& to);

}  // namespace hisp::mhs
