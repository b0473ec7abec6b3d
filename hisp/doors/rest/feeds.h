#pragma once

#include "hisp/core/mailstore/pages.h"

/// This file writes the resources as Atom feeds. `base` is the public URL of this server.
namespace hisp::rest {

struct Listing {
    Address owner;
    core::Page page;
    std::string self;
    std::optional<std::string> next;
};

std::string certs_feed(const std::string& base, const Address& address,
                       const certs::Certificates& certificates, Time now);
std::string messages_feed(const std::string& base, const Listing& listing, Time now);

}  // namespace hisp::rest
