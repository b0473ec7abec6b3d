#include "hisp/doors/rest/feeds.h"

#include <algorithm>

#include "atom/feed.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/doors/http/paths.h"

namespace hisp::rest {
namespace {

atom::Link link(std::string rel, std::string href, std::string_view type) {
    return {std::move(rel), std::move(href), std::string(type)};
}

atom::Entry message_entry(const std::string& base, const core::Message& message) {
    const core::MessageName name{message.to, message.id};
    const auto state = mdn::state_names.of(message.delivery.state());
    const auto* untitled = message.sealed ? "(sealed)" : "(no subject)";
    return {.id = base + http::message_path(name),
            .title = message.subject.empty() ? untitled : message.subject,
            .author = message.from.str(),
            .published = message.created(),
            .updated = message.delivery.updated(),
            .links = {link("alternate", base + http::message_path(name), http::media::message),
                      link("related", base + http::status_path(name), http::media::message)},
            .category = std::string(state),
            .summary = fmt::format("From {}{} to {}, {} bytes, {}", message.from.str(),
                                   message.proof == core::Proof::None ? " (unverified)" : "",
                                   message.to.str(), message.size, state)};
}

std::string write(atom::Feed feed, Time now) {
    const auto newest = std::ranges::max_element(feed.entries, {}, &atom::Entry::updated);
    feed.updated = newest != feed.entries.end() ? newest->updated : now;
    return atom::write(feed);
}

}  // namespace

std::string certs_feed(const std::string& base, const Address& address,
                       const certs::Certificates& certificates, Time now) {
    const auto self = base + http::certs_path(address);
    atom::Feed feed{.id = self,
                    .title = "Certificates for " + address.str(),
                    .author = address.str(),
                    .links = {link("self", self, http::media::atom)}};
    for (const auto& certificate : certificates) {
        feed.entries.push_back(
            {.id = self + '#' + certificate.fingerprint(),
             .title = certificate.label(),
             .author = address.str(),
             .published = certificate.not_before(),
             .updated = certificate.not_before(),
             // RFC 4287 4.1.2 demands a summary beside base64 content.
             .summary = fmt::format("Issued by {}, valid until {}", certificate.issuer(),
                                    format_date(certificate.not_after())),
             .content =
                 atom::BinaryContent{std::string(http::media::certificate), certificate.der()}});
    }
    return write(std::move(feed), now);
}

std::string messages_feed(const std::string& base, const Listing& listing, Time now) {
    atom::Feed feed{.id = base + http::messages_path(listing.owner),
                    .title = "Messages of " + listing.owner.str(),
                    .author = listing.owner.str(),
                    .links = {link("self", listing.self, http::media::atom)}};
    if (listing.next) {
        feed.links.push_back(link("next", *listing.next, http::media::atom));  // RFC 5005 3
    }
    for (const auto& message : listing.page.messages) {
        feed.entries.push_back(message_entry(base, message));
    }
    return write(std::move(feed), now);
}

}  // namespace hisp::rest
