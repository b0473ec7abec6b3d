#pragma once

#include "hisp/core/records/trace.h"
#include "hisp/core/trust/lookup_cache.h"
#include "hisp/core/trust/protocol.h"

namespace hisp::core {

/// Finds the certificates of remote addresses. It remembers what it found but never a verdict, so
/// a change of anchors, an expiry or a revocation counts at once.
class Discovery {
public:
    static constexpr Duration longest_ttl = std::chrono::hours(24);
    /// So that a certificate which has just been published is soon seen.
    static constexpr Duration longest_ttl_of_nothing = std::chrono::minutes(5);

    Discovery(Clock& clock, Executor& workers) : clock_(clock), cache_(clock, workers, 8192) {}

    /// Says where the HISPs that speak `protocol` publish their certificates. For a domain without
    /// a peer entry, the protocols are tried in the order in which they were added.
    void add_sources(const Protocol& protocol, const std::vector<CertificateSource>& sources);

    enum class Recall { Allowed, AskAgain };

    struct Query {
        Route route;
        Address address;
        /// After this a temporary error is thrown; the look-up goes on.
        Instant deadline = Instant::max();
        Recall recall = Recall::Allowed;
        CacheUse cache_use = CacheUse::Update;
        /// For the answer to a message that came as mail: the certificates that it was signed with.
        /// They are the last resort, in place of any other protocol.
        std::optional<certs::Certificates> from_signature;
        Trace trace;
    };

    /// Where certificates may be found, with the protocol that they imply.
    struct Place {
        const Protocol* protocol = nullptr;
        /// Its directory is null for certificates that are at hand.
        CertificateSource source;
        LookupResult at_hand;
        /// Its position among all sources, which is part of the cache's key.
        std::size_t number = 0;
    };

    /// Goes through the places in their order, as far as its caller needs.
    class Search {
    public:
        Search(Discovery& discovery, Query query);

        /// What the next source that has any certificates gives; empty at the end.
        Task<std::optional<certs::Certificates>> next();

        /// The protocol that the certificates found so far imply.
        const Protocol& protocol() const { return *protocol_; }
        /// Whether the search has gone on to a later protocol, as the first has no certificate.
        bool has_fallen_back() const { return protocol_ != places_.front().protocol; }
        bool has_recalled() const { return has_recalled_; }
        /// Whether what was found last is published for the domain, while the address may have a
        /// certificate of its own in a place that has not answered.
        bool may_have_missed_the_address() const;

        /// What to say if nothing that was found will do.
        Error failure() const;

    private:
        Task<LookupResult> consult(const Place& place);
        void take_note(const Place& place, const LookupResult& lookup);

        Discovery& discovery_;
        Query query_;
        std::vector<Place> places_;
        std::size_t place_ = 0;
        std::size_t source_ = 0;
        const Protocol* protocol_ = nullptr;
        bool has_recalled_ = false;
        bool has_found_ = false;
        bool was_last_of_the_domain_ = false;
        /// For each place that was asked for the address, whether any of its sources has given a
        /// lasting answer.
        std::map<std::size_t, bool> has_answered_;
        std::optional<Error> failure_;
    };

private:
    using Cache = LookupCache<LookupResult>;

    Task<Cache::Answer> look_up(Directory& directory, Route route, certs::Holder holder,
                                std::size_t source);

    std::vector<Place> places_;
    Clock& clock_;
    Cache cache_;
};

}  // namespace hisp::core
