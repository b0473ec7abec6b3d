#include "net/ip.h"

#include <algorithm>

#include <arpa/inet.h>
#include <fmt/core.h>

#include "base/text.h"

namespace hisp::net {
namespace {

// RFC 4291 2.5.5.2
constexpr std::array<std::uint8_t, 12> mapped_prefix{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF};

}  // namespace

std::optional<IpAddress> IpAddress::try_parse(std::string_view text) {
    const auto as_v6 = contains(text, ":") ? std::string(text) : "::ffff:" + std::string(text);
    IpAddress address;
    if ((!contains(text, ":") && !contains(text, ".")) ||
        text.find('\0') != std::string_view::npos ||
        inet_pton(AF_INET6, as_v6.c_str(), address.bytes_.data()) != 1) {
        return std::nullopt;
    }
    return address;
}

bool IpAddress::is_v4() const {
    return std::equal(mapped_prefix.begin(), mapped_prefix.end(), bytes_.begin());
}

std::string IpAddress::str() const {
    std::array<char, INET6_ADDRSTRLEN> text{};
    inet_ntop(is_v4() ? AF_INET : AF_INET6, &bytes_.at(is_v4() ? mapped_prefix.size() : 0),
              text.data(), text.size());
    return text.data();
}

IpAddress IpAddress::masked(unsigned bits) const {
    IpAddress result = *this;
    for (auto& byte : result.bytes_) {
        const unsigned kept = std::min(bits, 8U);
        byte &= static_cast<std::uint8_t>(0xFF00U >> kept);
        bits -= kept;
    }
    return result;
}

std::optional<IpRange> IpRange::try_parse(std::string_view text) {
    const auto [address_text, bits_text] = cut(text, '/');
    const unsigned width = hisp::contains(address_text, ":") ? 128 : 32;
    const auto address = IpAddress::try_parse(address_text);
    const auto bits = hisp::contains(text, "/") ? parse_unsigned(bits_text) : width;
    if (!address || !bits || *bits > width) {
        return std::nullopt;
    }
    IpRange range;
    range.bits_ = 128 - width + static_cast<unsigned>(*bits);
    range.first_ = address->masked(range.bits_);
    return range;
}

std::optional<HostAndPort> HostAndPort::try_parse(std::string_view text) {
    const auto colon = text.rfind(':');
    if (colon == std::string_view::npos) {
        return std::nullopt;
    }
    auto host = text.substr(0, colon);
    const bool bracketed = host.starts_with('[') && host.ends_with(']');
    if (bracketed) {
        host = host.substr(1, host.size() - 2);
    }
    const bool valid = bracketed ? IpAddress::try_parse(host).has_value()
                                 : !host.empty() && std::ranges::all_of(host, [](char c) {
                                       return is_alphanumeric(c) || c == '.' || c == '-';
                                   });
    const auto port = parse_unsigned(text.substr(colon + 1));
    if (!valid || !port || *port > UINT16_MAX) {
        return std::nullopt;
    }
    return HostAndPort{to_lower(host), static_cast<std::uint16_t>(*port)};
}

std::string HostAndPort::str() const {
    return join_host_and_port(host, port);
}

std::optional<Endpoint> Endpoint::try_parse(std::string_view text) {
    const auto server = HostAndPort::try_parse(text).value_or(HostAndPort());
    const auto address =
        IpAddress::try_parse(server.host == "localhost" ? "127.0.0.1" : server.host);
    return address ? std::optional(Endpoint{*address, server.port}) : std::nullopt;
}

std::string Endpoint::str() const {
    return join_host_and_port(address.str(), port);
}

std::string join_host_and_port(std::string_view host, std::uint16_t port) {
    return contains(host, ":") ? fmt::format("[{}]:{}", host, port)
                               : fmt::format("{}:{}", host, port);
}

}  // namespace hisp::net
