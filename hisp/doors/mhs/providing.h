#pragma once

#include "hisp/doors/mhs/addressing.h"
#include "hisp/doors/mhs/node.h"

/// This file implements the provider's side of web service mode (MHS 2.6.7.2).
namespace hisp::mhs {

/// Passes the request to the local service of its contract, and returns that service's answer.
Task<net::Response> provide(Node& node, const xml::Element& envelope, const Package& package,
                            const std::vector<Party>& holders, const std::string& client);

/// Writes the WSDL, with an operation for each contract that has a provider.
std::string write_wsdl(const LocalDirectory& local_directory, const std::string& endpoint);

}  // namespace hisp::mhs
