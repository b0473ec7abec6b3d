#pragma once

#include "hisp/core/service/core.h"
#include "hisp/notify/callback_client.h"
#include "net/http_server.h"

namespace hisp::dsub {

/// The broker's routes, and the relay of a Notify that is posted to a messages URI.
class Door {
public:
    enum class Broker { Off, On };

    /// `base` is the public URL of this server.
    Door(core::Core& core, notify::CallbackClient& callbacks, std::string base, Broker broker)
        : core_(core), callbacks_(callbacks), base_(std::move(base)), broker_(broker) {}

    static bool takes(const net::RequestHead& head);
    Task<net::Response> handle(net::Request& request);

private:
    core::Core& core_;
    notify::CallbackClient& callbacks_;
    std::string base_;
    Broker broker_;
};

}  // namespace hisp::dsub
