#include "hisp/core/trust/discovery.h"

namespace hisp::core {

using Lookup = CertificateSource::Lookup;
using Result = CheckStep::Result;

Task<Discovery::Cache::Answer> Discovery::look_up(Directory& directory, Route route,
                                                  certs::Holder holder, std::size_t source) {
    Cache::Answer answer;
    answer.value = co_await directory.look_up(route, holder, source);
    const auto& lookup = answer.value;
    if (!lookup.failure || !lookup.failure->temporary()) {
        answer.expires = clock_.instant() + std::min(lookup.ttl, lookup.certificates.empty()
                                                                     ? longest_ttl_of_nothing
                                                                     : longest_ttl);
    }
    co_return answer;
}

void Discovery::add_sources(const Protocol& protocol,
                            const std::vector<CertificateSource>& sources) {
    for (const auto& source : sources) {
        places_.push_back({.protocol = &protocol, .source = source, .number = places_.size()});
    }
    std::ranges::stable_sort(places_, {},
                             [](const Place& place) { return place.protocol->discovery_rank; });
}

Discovery::Search::Search(Discovery& discovery, Query query)
    : discovery_(discovery), query_(std::move(query)) {
    const auto& route = query_.route;
    protocol_ = route.peer ? &protocol_of(*route.peer) : discovery_.places_.at(0).protocol;
    if (!route.pinned.empty()) {
        places_ = {{.protocol = protocol_, .at_hand = {"the peer entry", route.pinned}}};
        return;
    }
    const bool answers_mail = query_.from_signature && protocol_->receipts == Receipts::ByMail;
    std::ranges::copy_if(discovery_.places_, std::back_inserter(places_), [&](const Place& place) {
        return place.protocol == protocol_ || (!route.peer && !answers_mail);
    });
    if (answers_mail) {
        places_.push_back({.protocol = protocol_,
                           .at_hand = {"the sender's last signature", *query_.from_signature}});
    }
}

Task<std::optional<certs::Certificates>> Discovery::Search::next() {
    while (place_ < places_.size()) {
        const auto& place = places_[place_];
        if (place.protocol != protocol_) {
            // A later protocol is tried only if the domain is known to publish nothing for an
            // earlier one.
            if (has_found_ || (failure_ && failure_->temporary())) {
                break;
            }
            protocol_ = place.protocol;
        }
        auto lookup = co_await consult(place);
        take_note(place, lookup);
        source_ = lookup.has_more ? source_ + 1 : 0;
        place_ += lookup.has_more ? 0 : 1;
        if (!lookup.certificates.empty()) {
            co_return std::move(lookup.certificates);
        }
    }
    co_return std::nullopt;
}

Task<LookupResult> Discovery::Search::consult(const Place& place) {
    const auto& route = query_.route;
    auto* directory = place.source.directory;
    if (directory == nullptr) {
        co_return place.at_hand;
    }
    const auto holder = place.source.lookup == Lookup::Domain ? certs::Holder(route.domain)
                                                              : certs::Holder(query_.address);
    auto key = fmt::format("{} {} {}", place.number, source_, holder.str());
    if (place.source.lookup == Lookup::AtTheRoute && route.peer) {
        key += route.peer->revision;
    }

    auto pending = query_.recall == Recall::Allowed ? discovery_.cache_.recall(key) : std::nullopt;
    has_recalled_ = has_recalled_ || pending;
    if (!pending) {
        const Cache::Question question = [&discovery = discovery_, directory, route, holder,
                                          source = source_] {
            return discovery.look_up(*directory, route, holder, source);
        };
        pending = discovery_.cache_.ask(key, question, query_.cache_use);
    }
    auto lookup = co_await pending->answer.wait_until(discovery_.clock_, query_.deadline);
    if (!lookup) {
        throw Error(Reason::PeerUnavailable, "The certificates of {} are slow to come.",
                    query_.address.str());
    }
    co_return std::move(*lookup);
}

void Discovery::Search::take_note(const Place& place, const LookupResult& lookup) {
    was_last_of_the_domain_ = place.source.lookup == Lookup::Domain;
    if (place.source.directory != nullptr && place.source.lookup == Lookup::Address) {
        has_answered_[place.number] |=
            lookup.is_final || !lookup.failure || !lookup.failure->temporary();
    }
    has_found_ = has_found_ || !lookup.certificates.empty();
    query_.trace.add("discovery", lookup.certificates.empty() ? Result::Noted : Result::Passed,
                     "{} certificate(s) in {}{}", lookup.certificates.size(), lookup.source,
                     lookup.failure ? ". " + lookup.failure->detail() : "");
    // An unknown host is no failure: a domain without a host of its own name has no
    // certificate feed.
    if (!lookup.failure || lookup.failure->reason() == Reason::UnknownHost) {
        return;
    }
    if (!failure_ || (!failure_->temporary() &&
                      (place.source.lookup == Lookup::AtTheRoute || lookup.failure->temporary()))) {
        failure_ = lookup.failure;
    }
}

bool Discovery::Search::may_have_missed_the_address() const {
    return was_last_of_the_domain_ &&
           std::ranges::any_of(has_answered_, [](const auto& place) { return !place.second; });
}

Error Discovery::Search::failure() const {
    if (failure_ && failure_->temporary() && has_fallen_back()) {
        return {failure_->reason(),
                "The DNS and LDAP have no certificate for {}, so check the address. Its REST feed "
                "gives no answer either. {}",
                query_.address.str(), failure_->detail()};
    }
    if (failure_ && (failure_->temporary() || !has_found_)) {
        return *failure_;
    }
    return {Reason::NoCertificate,
            "No certificate is published for {}{}. Check the address, or ask its HISP.",
            query_.address.str(),
            query_.route.peer ? "" : " in the DNS, in LDAP or in a REST feed"};
}

}  // namespace hisp::core
