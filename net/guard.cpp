#include "net/guard.h"

#include <algorithm>

namespace hisp::net {
namespace {

std::vector<IpRange> ranges(std::initializer_list<std::string_view> texts) {
    std::vector<IpRange> result;
    for (const auto text : texts) {
        result.push_back(IpRange::try_parse(text).value());
    }
    return result;
}

bool within(const std::vector<IpRange>& candidates, const IpAddress& address) {
    return std::ranges::any_of(candidates,
                               [&](const IpRange& range) { return range.contains(address); });
}

}  // namespace

bool is_public(const IpAddress& address) {
    static const auto unicast = ranges({"0.0.0.0/0", "2000::/3"});
    static const auto special =
        ranges({"0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "169.254.0.0/16",
                "172.16.0.0/12", "192.0.0.0/24", "192.0.2.0/24", "192.88.99.0/24", "192.168.0.0/16",
                "198.18.0.0/15", "198.51.100.0/24", "203.0.113.0/24", "224.0.0.0/3", "2001::/23",
                "2001:db8::/32", "2002::/16", "3fff::/20"});
    return within(unicast, address) && !within(special, address);
}

bool is_loopback(std::string_view host) {
    static const auto loopback = ranges({"127.0.0.0/8", "::1"});
    const auto address = IpAddress::try_parse(host);
    return address ? within(loopback, *address) : host == "localhost";
}

bool OutboundGuard::permits(const IpAddress& address) const {
    return is_public(address) || within(allowed_, address);
}

}  // namespace hisp::net
