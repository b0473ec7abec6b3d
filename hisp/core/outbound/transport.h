#pragma once

#include "base/source.h"
#include "base/task.h"
#include "certs/certificate.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/trust/protocol.h"
#include "mdn/writing.h"

namespace hisp::core {

/// A protocol that reaches other HISPs. A refusal or failure is thrown: Reason::NotVerified means
/// that the other side could not open what we sealed.
class Transport {
public:
    virtual ~Transport() = default;

    virtual const Protocol& protocol() const = 0;
    /// Returns where the HISPs that speak this protocol publish their certificates,
    /// in search order.
    virtual std::vector<CertificateSource> certificate_sources() = 0;

    /// Says for the operator where the route leads.
    virtual Task<std::string> describe(const Route& route) = 0;
    /// Writes `delivery` as an MDN in this protocol's form.
    virtual std::string write_status(const mdn::Original& original, const mdn::Delivery& delivery,
                                     Time written) = 0;

    /// Sends a sealed message. Unless the user has sealed it, the first piece of `sealed` is the
    /// header block and the rest is base64.
    virtual Task<Handover> send_message(const Route& route, const Message& message,
                                        Source& sealed) = 0;
    virtual Task<Handover> send_status(const Route& route, const mdn::Original& original,
                                       std::string sealed) = 0;
    virtual Task<Handover> follow_up(const Route& route, const std::string& reference) = 0;
};

}  // namespace hisp::core
