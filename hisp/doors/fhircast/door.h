#pragma once

#include <string>

#include "hisp/doors/fhircast/hub_access.h"
#include "net/http_server.h"

namespace hisp::fhircast {

/// `hub.url`, and the endpoints below it.
class Door {
public:
    /// `base` is the public URL of this server. Without a hub, the door only says that it is off.
    Door(core::Core& core, HubAccess* hub, std::string base)
        : core_(core), hub_(hub), base_(std::move(base)) {}

    static bool takes(const net::RequestHead& head);

    Task<net::Response> handle(net::Request& request);

private:
    core::Core& core_;
    HubAccess* hub_;
    std::string base_;
};

}  // namespace hisp::fhircast
