#pragma once

#include <string>

#include "hisp/core/service/core.h"
#include "hisp/notify/callback_client.h"
#include "net/http_server.h"

namespace hisp::fhir {

/// The DSUBm broker, and the relay of a notification that is posted to a messages URI.
class Door {
public:
    enum class Service { Off, On };

    /// `server` is the public URL of this server.
    Door(core::Core& core, notify::CallbackClient& callbacks, std::string server, Service service)
        : core_(core), callbacks_(callbacks), server_(std::move(server)), service_(service) {}

    static bool takes(const net::RequestHead& head);

    Task<net::Response> handle(net::Request& request);

private:
    core::Core& core_;
    notify::CallbackClient& callbacks_;
    std::string server_;
    Service service_;
};

}  // namespace hisp::fhir
