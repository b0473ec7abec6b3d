#pragma once

#include <vector>

#include "net/ip.h"

namespace hisp::net {

/// Whether `address` is public by IANA's registries of special-purpose addresses (RFC 6890).
bool is_public(const IpAddress& address);
/// Whether a URL's host is this machine itself.
bool is_loopback(std::string_view host);

/// Keeps a name that came from outside from leading into the operator's own network.
class OutboundGuard {
public:
    explicit OutboundGuard(std::vector<IpRange> allowed = {}) : allowed_(std::move(allowed)) {}

    bool permits(const IpAddress& address) const;

private:
    std::vector<IpRange> allowed_;
};

}  // namespace hisp::net
