#pragma once

#include "base/task.h"
#include "certs/certificate.h"
#include "hisp/core/records/trace.h"
#include "mime/address.h"

namespace hisp::core {

class DeliveryAgent;
struct Trust;

/// The name of the check step that appears only if the signer's own chain is incomplete.
constexpr std::string_view own_chain_step = "own chain";

/// Questions about certificates that send nothing and change nothing.
class TrustQueries {
public:
    TrustQueries(Trust& trust, const DeliveryAgent& delivery_agent)
        : trust_(trust), delivery_agent_(delivery_agent) {}

    /// Returns the certificates that others may encrypt to for a hosted address. Anybody may ask.
    certs::Certificates published_certificates(const Address& address);

    /// Runs and reports the steps of a send up to sealing. `from` can write to `to` unless the last
    /// step has failed.
    Task<std::vector<CheckStep>> check_path(const Address& from, const Address& to);

private:
    Trust& trust_;
    const DeliveryAgent& delivery_agent_;
};

}  // namespace hisp::core
