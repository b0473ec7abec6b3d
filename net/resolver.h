#pragma once

#include <memory>
#include <vector>

#include "net/event_loop.h"
#include "net/ip.h"

namespace hisp::net {

class Resolver {
public:
    virtual ~Resolver() = default;

    /// At least one address. Throws Reason::UnknownHost only when the DNS says that there is none;
    /// no answer is Reason::PeerUnreachable.
    virtual Task<std::vector<IpAddress>> resolve(std::string host) = 0;
};

/// The hosts file, then the DNS through c-ares. With no `servers`, the system's are asked.
std::unique_ptr<Resolver> make_dns_resolver(EventLoop& loop, const std::vector<Endpoint>& servers);

}  // namespace hisp::net
