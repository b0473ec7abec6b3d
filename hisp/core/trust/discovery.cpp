#include "hisp/core/trust/discovery.h"

namespace hisp::core {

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

Discovery::Search::Search(Discovery& discovery, Query query)
    : discovery_(discovery), query_(std::move(query)) {
    const auto& peer = query_.route.peer;
    if (peer) {
        protocol_ = peer->protocol();
    }
    if (!query_.route.pinned.empty()) {
        places_ = {Place::PeerEntry};
    } else if (protocol_ == Protocol::Rest) {
        places_ = {Place::Feed};
    } else {
        places_ = {Place::DnsAddress, Place::DnsDomain, Place::LdapAddress, Place::LdapDomain};
    }
    if (protocol_ == Protocol::Smtp && query_.from_signature && query_.route.pinned.empty()) {
        places_.push_back(Place::Signature);
    } else if (!peer) {
        places_.push_back(Place::Feed);
    }
}

Task<std::optional<certs::Certificates>> Discovery::Search::next() {
    while (place_ < places_.size()) {
        const auto place = places_[place_];
        if (place == Place::Feed) {
            // The feed is only for a domain that is known to have nothing in the DNS or LDAP.
            if (has_found_ || (failure_ && failure_->temporary())) {
                break;
            }
            protocol_ = Protocol::Rest;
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

Task<LookupResult> Discovery::Search::consult(Place place) {
    const auto& route = query_.route;
    if (place == Place::PeerEntry || place == Place::Signature) {
        LookupResult held{"the peer entry", route.pinned};
        if (place == Place::Signature) {
            held = {"the sender's last signature", query_.from_signature.value()};
        }
        co_return held;
    }
    const bool of_domain = place == Place::DnsDomain || place == Place::LdapDomain;
    const auto holder = of_domain ? certs::Holder(route.domain) : certs::Holder(query_.address);
    auto key = fmt::format("{} {} {}", static_cast<int>(place), source_, holder.str());
    Directory* directory = &discovery_.outside_.ldap;
    if (place == Place::DnsAddress || place == Place::DnsDomain) {
        directory = &discovery_.outside_.dns;
    } else if (place == Place::Feed) {
        directory = &discovery_.outside_.feed;
        key += route.peer ? route.peer->revision : "";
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

void Discovery::Search::take_note(Place place, const LookupResult& lookup) {
    last_place_ = place;
    has_answered_[place] |=
        lookup.is_all_it_gives || !lookup.failure || !lookup.failure->temporary();
    has_found_ = has_found_ || !lookup.certificates.empty();
    query_.trace.add("discovery", lookup.certificates.empty() ? Result::Noted : Result::Passed,
                     "{} certificate(s) in {}{}", lookup.certificates.size(), lookup.source,
                     lookup.failure ? ". " + lookup.failure->detail() : "");
    // A domain without a host of its own name simply has no feed.
    if (!lookup.failure || lookup.failure->reason() == Reason::UnknownHost) {
        return;
    }
    if (!failure_ ||
        (!failure_->temporary() && (place == Place::Feed || lookup.failure->temporary()))) {
        failure_ = lookup.failure;
    }
}

bool Discovery::Search::may_have_missed_the_address() const {
    const auto is_silent = [&](Place place) {
        const auto consulted = has_answered_.find(place);
        return consulted != has_answered_.end() && !consulted->second;
    };
    return (last_place_ == Place::DnsDomain || last_place_ == Place::LdapDomain) &&
           (is_silent(Place::DnsAddress) || is_silent(Place::LdapAddress));
}

Error Discovery::Search::failure() const {
    if (failure_ && failure_->temporary() && !query_.route.peer && protocol_ == Protocol::Rest) {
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
