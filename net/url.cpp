#include "net/url.h"

#include <boost/url/parse.hpp>
#include <boost/url/url.hpp>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "net/ip.h"

namespace hisp::net {

namespace {

constexpr std::size_t max_host_length = 253;  // RFC 1035 2.3.4

std::uint16_t usual_port(Scheme scheme) {
    return scheme == Scheme::Https ? Url::default_port : 80;
}

}  // namespace

std::optional<Url> Url::try_parse(std::string_view text) {
    auto url = try_parse_http_too(text);
    return url && url->scheme == Scheme::Https ? url : std::nullopt;
}

std::optional<Url> Url::try_parse_http_too(std::string_view text) {
    const auto parsed = boost::urls::parse_uri(text);
    const bool plain = parsed && parsed->scheme_id() == boost::urls::scheme::http;
    const auto scheme = plain ? Scheme::Http : Scheme::Https;
    if (!parsed || (!plain && parsed->scheme_id() != boost::urls::scheme::https) ||
        parsed->has_userinfo() || parsed->encoded_host().empty() ||
        parsed->encoded_host().size() > max_host_length || contains(parsed->encoded_host(), "%")) {
        return std::nullopt;
    }
    // The port is parsed here, because Boost's own port number wraps around.
    const auto port =
        parsed->has_port() ? parse_unsigned(parsed->port()).value_or(0) : usual_port(scheme);
    if (port == 0 || port > UINT16_MAX) {
        return std::nullopt;
    }
    return Url{to_lower(parsed->host_address()), static_cast<std::uint16_t>(port),
               std::string(parsed->encoded_target()), scheme};
}

Url Url::parse_base(std::string_view text) {
    auto url = try_parse(text);
    if (!url || contains(url->target, "?")) {
        throw Error(Reason::InvalidArgument,
                    "{} is not usable as a URL. Write https://host or https://host:port, with no "
                    "login or query.",
                    excerpt(text));
    }
    url->target.erase(url->target.find_last_not_of('/') + 1);
    return std::move(*url);
}

std::string Url::authority() const {
    auto text = join_host_and_port(host, port);
    return port == usual_port(scheme) ? text.substr(0, text.rfind(':')) : text;
}

std::optional<Url> Url::resolve(std::string_view reference) const {
    const auto whole = str();
    const auto base = boost::urls::parse_uri(whole);
    const auto relative = boost::urls::parse_uri_reference(reference);
    boost::urls::url resolved;
    if (!base || !relative || !boost::urls::resolve(*base, *relative, resolved)) {
        return std::nullopt;
    }
    return try_parse_http_too(resolved.buffer());
}

}  // namespace hisp::net
