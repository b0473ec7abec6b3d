#pragma once

#include "hisp/core/records/trace.h"
#include "hisp/core/registry/outside.h"
#include "hisp/core/trust/lookup_cache.h"

namespace hisp::core {

/// Finds the certificates of remote addresses. It remembers what it found but never a verdict, so
/// a change of anchors, an expiry or a revocation counts at once.
class Discovery {
public:
    static constexpr Duration longest_ttl = std::chrono::hours(24);
    /// So that a certificate which has just been published is soon seen.
    static constexpr Duration longest_ttl_of_nothing = std::chrono::minutes(5);

    Discovery(const Outside& outside, Clock& clock, Executor& workers)
        : outside_(outside), clock_(clock), cache_(clock, workers, 8192) {}

    enum class Recall { Allowed, AskAgain };

    struct Query {
        Route route;
        Address address;
        /// After this a temporary error is thrown; the look-up goes on.
        Instant deadline = Instant::max();
        Recall recall = Recall::Allowed;
        CacheUse cache_use = CacheUse::Update;
        /// For the answer to a message that came by SMTP: the certificates that it was signed with.
        /// They are the last resort, in place of the feed.
        std::optional<certs::Certificates> from_signature;
        Trace trace;
    };

    /// Goes through the places in their order, as far as its caller needs.
    class Search {
    public:
        Search(Discovery& discovery, Query query);

        /// What the next source that has any certificates gives; empty at the end.
        Task<std::optional<certs::Certificates>> next();

        /// For the certificates found so far.
        Protocol protocol() const { return protocol_; }
        bool has_recalled() const { return has_recalled_; }
        /// Whether what was found last is published for the domain, while the address may have a
        /// certificate of its own in a place that has not answered.
        bool may_have_missed_the_address() const;

        /// What to say if nothing that was found will do.
        Error failure() const;

    private:
        enum class Place {
            PeerEntry,
            DnsAddress,
            DnsDomain,
            LdapAddress,
            LdapDomain,
            Signature,
            Feed
        };

        Task<LookupResult> consult(Place place);
        void take_note(Place place, const LookupResult& lookup);

        Discovery& discovery_;
        Query query_;
        std::vector<Place> places_;
        std::size_t place_ = 0;
        std::size_t source_ = 0;
        Protocol protocol_ = Protocol::Smtp;
        bool has_recalled_ = false;
        bool has_found_ = false;
        Place last_place_ = Place::PeerEntry;
        /// For each place that was consulted, whether any of its sources has given a lasting
        /// answer.
        std::map<Place, bool> has_answered_;
        std::optional<Error> failure_;
    };

private:
    using Cache = LookupCache<LookupResult>;

    Task<Cache::Answer> look_up(Directory& directory, Route route, certs::Holder holder,
                                std::size_t source);

    Outside outside_;
    Clock& clock_;
    Cache cache_;
};

}  // namespace hisp::core
