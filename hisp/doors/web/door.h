#pragma once

#include "hisp/doors/web/api.h"

namespace hisp::web {

/// The pages, and the API that they and EHRs use.
class Door {
public:
    /// `base` is the public URL of this server.
    Door(core::Core& core, std::string base, OtherDoors other_doors)
        : core_(core), base_(std::move(base)), other_doors_(std::move(other_doors)) {}

    static bool takes(const net::RequestHead& head);
    static bool is_long_poll(const net::RequestHead& head);
    Task<net::Response> handle(net::Request& request);

private:
    core::Core& core_;
    std::string base_;
    OtherDoors other_doors_;
};

}  // namespace hisp::web
