#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace hisp::net {

enum class Scheme { Https, Http };

struct Url {
    static constexpr std::uint16_t default_port = 443;

    /// The host name or IP address, in lower case and without brackets.
    std::string host;
    std::uint16_t port = default_port;
    /// The path and query, still percent-encoded.
    std::string target;
    /// Plain HTTP is only for what is signed and public, such as a CRL.
    Scheme scheme = Scheme::Https;

    /// Parses an HTTPS URL. Returns nothing for any other scheme.
    static std::optional<Url> try_parse(std::string_view text);
    static std::optional<Url> try_parse_http_too(std::string_view text);
    /// Parses a URL to which paths are appended. Refuses a query, and drops any slash at the end.
    static Url parse_base(std::string_view text);

    std::string authority() const;
    std::string origin() const {
        return (scheme == Scheme::Https ? "https://" : "http://") + authority();
    }
    std::string str() const { return origin() + target; }

    Url appending(std::string_view path) const {
        return {host, port, target + std::string(path), scheme};
    }
    /// Resolves `reference` against this URL (RFC 3986 5.2).
    std::optional<Url> resolve(std::string_view reference) const;
};

}  // namespace hisp::net
