#include "hisp/admin/validation.h"

#include <algorithm>

#include "base/text.h"
#include "base/unicode.h"
#include "net/guard.h"
#include "net/url.h"

namespace hisp::admin {
namespace {

bool is_exposed(const net::Url& url) {
    return url.scheme == net::Scheme::Http && !net::is_loopback(url.host);
}

}  // namespace

std::string smtp_server(std::string_view text) {
    const auto server = net::HostAndPort::try_parse(text);
    if (!server || server->port == 0) {
        throw Error(Reason::InvalidArgument,
                    "{} is not usable. Write HOST:PORT, such as mail.hospital.example:25.",
                    excerpt(text));
    }
    return server->str();
}

std::string hook_url(std::string_view text) {
    const auto url = net::Url::try_parse_http_too(text);
    if (!url || is_exposed(*url)) {
        throw Error(Reason::InvalidArgument,
                    "The URL is not usable. Give an https one without a login; plain http is for "
                    "this machine only.");
    }
    return url->str();
}

void require_authentic(const core::Bundle& bundle) {
    if (const auto url = net::Url::try_parse_http_too(bundle.url);
        url && is_exposed(*url) && bundle.signers.empty()) {
        throw Error(Reason::InvalidArgument,
                    "Anybody on the way could put anchors into a bundle that comes by plain HTTP. "
                    "Use its https URL, or name its signer with --signer.");
    }
}

std::optional<Duration> retention(std::string_view text) {
    const auto length = parse_duration(text);
    // Minutes are refused: whoever writes 6m means months, and would lose all but six
    // minutes of mail.
    if (text != "forever" &&
        (length.value_or(Duration::zero()) == Duration::zero() || contains(to_lower(text), "m"))) {
        throw Error(Reason::InvalidArgument,
                    "{} is no retention. Write it in days, such as 365d, or forever.",
                    excerpt(text));
    }
    return length;
}

std::uint64_t quota(std::string_view text) {
    const auto size = parse_size(text).value_or(0);
    if (text != "none" && size == 0) {
        throw Error(Reason::InvalidArgument,
                    "{} is no quota. Write a size such as 500MB or 2GB, or none.", excerpt(text));
    }
    return size;
}

Bytes end_entity(const certs::Certificates& certificates) {
    return {std::ranges::max(certificates, {}, [&](const certs::Certificate& certificate) {
                return certs::issuers_of(certificate, certificates).size();
            }).der()};
}

}  // namespace hisp::admin
