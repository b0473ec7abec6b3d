#pragma once

#include "hisp/core/service/core.h"
#include "net/http_server.h"

namespace hisp::rest {

/// The Direct REST resource tree, /healthz and /metrics.
class Door {
public:
    /// `base` is the public URL of this server, for links.
    Door(core::Core& core, std::string base) : core_(core), base_(std::move(base)) {}

    Task<net::Response> handle(net::Request& request);

private:
    core::Core& core_;
    std::string base_;
};

}  // namespace hisp::rest
