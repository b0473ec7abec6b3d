#pragma once

#include "hisp/core/records/trace.h"
#include "hisp/core/trust/lookup_cache.h"
#include "hisp/core/trust/protocol.h"

namespace hisp::core {

/// Finds the certificates of remote addresses. It caches certificates but never a verdict, so a
/// change of anchors, an expiry or a revocation counts at once.
class Discovery {
public:
    static constexpr Duration longest_ttl = std::chrono::hours(24);
    /// The longest time for which an empty answer is cached, so that a new
    /// certificate is soon seen.
    static constexpr Duration longest_ttl_of_nothing = std::chrono::minutes(5);

    Discovery(Clock& clock, Executor& workers) : clock_(clock), cache_(clock, workers, 8192) {}

    /// Says where the HISPs that speak `protocol` publish their certificates.
    void add_sources(const Protocol& protocol, const std::vector<CertificateSource>& sources);
    /// Waits for the look-ups whose callers have left. The directories must last until it returns.
    void join() { cache_.join(); }

    enum class Recall { Allowed, AskAgain };

    struct Query {
        Route route;
        Address address;
        /// When the search throws a temporary error. The look-up itself goes on in the background.
        Instant deadline = Instant::max();
        Recall recall = Recall::Allowed;
        CacheUse cache_use = CacheUse::Update;
        /// The certificates that signed the message being answered, if its receipts go by mail.
        /// They are the last resort, in place of the sources of any other protocol.
        std::optional<certs::Certificates> from_signature;
        Trace trace;
    };

    /// A place where certificates may be found, with the protocol that finding them there implies.
    struct Place {
        const Protocol* protocol = nullptr;
        /// The source to ask. Its directory is null if the certificates are already in `at_hand`.
        CertificateSource source;
        LookupResult at_hand;
        /// The position of this place among all sources, which is part of the cache key.
        std::size_t number = 0;
    };

    /// One search for certificates, which asks the places in order and only as far as
    /// its caller needs.
    class Search {
    public:
        Search(Discovery& discovery, Query query);

        /// Returns the certificates of the next source that has any, or nothing at
        /// the end of the search.
        Task<std::optional<certs::Certificates>> next();

        /// The protocol that the certificates found so far imply.
        const Protocol& protocol() const { return *protocol_; }
        /// Returns whether the search has gone on to a later protocol, as the first
        /// has no certificate.
        bool has_fallen_back() const { return protocol_ != places_.front().protocol; }
        bool has_recalled() const { return has_recalled_; }
        /// Returns whether the last certificates found are the domain's, while a place that has not
        /// answered may have a certificate for the address itself.
        bool may_have_missed_the_address() const;

        /// Returns the error to report if none of the certificates found is usable.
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
        /// definite answer.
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
