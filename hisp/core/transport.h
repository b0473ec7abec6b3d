#pragma once

#include "base/task.h"
#include "hisp/core/records.h"
#include "mdn/rest_status.h"

namespace hisp::core {

/// The way to a domain that is not hosted here.
struct Route {
    Domain domain;
    /// Empty when the domain's own name leads to it.
    std::optional<Peer> peer;
    certs::Certificates pinned;
};

/// The other HISP has taken something.
struct Handover {
    /// It has also verified and kept it.
    bool confirmed = false;
    /// Where to ask for a confirmation, if it said.
    std::string follow_up;
};

/// A protocol that reaches other HISPs. A refusal or failure is thrown: Reason::NotVerified means
/// that the other side could not open what we sealed.
class Transport {
public:
    virtual ~Transport() = default;

    /// For people.
    virtual std::string describe(const Route& route) = 0;

    virtual Task<certs::Certificates> fetch_certificates(const Route& route,
                                                         const Address& address) = 0;
    virtual Task<Handover> send_message(const Route& route, const Address& recipient,
                                        std::string sealed) = 0;
    virtual Task<Handover> send_status(const Route& route, const mdn::Original& original,
                                       std::string sealed) = 0;
    virtual Task<Handover> follow_up(const Route& route, const std::string& reference) = 0;
};

}  // namespace hisp::core
