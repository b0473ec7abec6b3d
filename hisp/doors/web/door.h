#pragma once

#include "hisp/doors/web/api.h"

namespace hisp::web {

/// The pages, and the API that they and EHRs use.
class Door {
public:
    /// `base` is the public URL of this server.
    Door(core::Core& core, std::string base, Neighbours neighbours)
        : core_(core), base_(std::move(base)), neighbours_(std::move(neighbours)) {}

    static bool takes(const net::RequestHead& head);
    static bool is_long_poll(const net::RequestHead& head);
    Task<net::Response> handle(net::Request& request);

private:
    core::Core& core_;
    std::string base_;
    Neighbours neighbours_;
};

}  // namespace hisp::web
