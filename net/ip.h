#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace hisp::net {

/// An IP address. IPv4 is kept in its mapped form, so that `::ffff:10.0.0.1` is `10.0.0.1`.
class IpAddress {
public:
    static std::optional<IpAddress> try_parse(std::string_view text);

    bool is_v4() const;
    std::string str() const;
    /// Returns the address with only the first `bits` of its 128 bits kept.
    IpAddress masked(unsigned bits) const;
    /// Returns the key under which limits count a client: its IPv4 address, or its IPv6 /64,
    /// because a subscriber has a whole one (RFC 6177).
    std::string client_key() const { return (is_v4() ? *this : masked(64)).str(); }
    bool operator==(const IpAddress&) const = default;

private:
    std::array<std::uint8_t, 16> bytes_{};
};

/// A range of addresses in CIDR notation. A bare address is a range of one.
class IpRange {
public:
    static std::optional<IpRange> try_parse(std::string_view text);
    bool contains(const IpAddress& address) const { return address.masked(bits_) == first_; }

private:
    IpAddress first_;
    unsigned bits_ = 0;
};

struct Endpoint {
    IpAddress address;
    std::uint16_t port = 0;

    /// Parses text such as `127.0.0.1:8443`, `[::1]:8443` or `localhost:8443`.
    static std::optional<Endpoint> try_parse(std::string_view text);
    std::string str() const;
};

/// A server by its name or its IP address.
struct HostAndPort {
    /// The name or IP address, in lower case and without brackets.
    std::string host;
    std::uint16_t port = 0;

    static std::optional<HostAndPort> try_parse(std::string_view text);
    std::string str() const;
    bool operator==(const HostAndPort&) const = default;
};

/// Returns `host:port`, with brackets around an IPv6 host.
std::string join_host_and_port(std::string_view host, std::uint16_t port);

}  // namespace hisp::net
