#include "hisp/core/trust/trust_cache.h"

#include <algorithm>

#include "base/bounded_cache.h"
#include "hisp/core/records/layout.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/anchors.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/layout.h"

namespace hisp::core {
namespace {

using certs::Certificate;
using certs::Holder;

constexpr std::size_t max_entries = 4096;

struct OwnCertificate {
    Certificate certificate;
    certs::Certificates issuers;
    std::optional<certs::PrivateKey> key;
};

/// Loads a holder's certificates, the last added first, which breaks ties between equally new ones.
std::vector<OwnCertificate> load_own_certificates(store::Reader& reader, const Holder& holder) {
    std::vector<OwnCertificate> own_certificates;
    for (const auto& credential : list_credentials(reader, holder)) {
        own_certificates.push_back(
            {parse_stored(credential.certificate), parse_stored(credential.issuers),
             credential.key ? certs::PrivateKey::from_der(credential.key->value) : std::nullopt});
    }
    std::ranges::reverse(own_certificates);
    return own_certificates;
}

certs::AnchorSet load_anchors(store::Reader& reader, const Domain& domain, Direction direction) {
    certs::Certificates anchors;
    for (const auto& anchor : list_anchors(reader, domain)) {
        if (anchor.direction == direction || anchor.direction == Direction::Both ||
            direction == Direction::Both) {
            anchors.push_back(parse_stored(anchor.certificate));
        }
    }
    return certs::AnchorSet(anchors);
}

}  // namespace

struct TrustCache::Generation {
    std::string generation;
    BoundedCache<std::vector<OwnCertificate>> own_certificates{max_entries};
    BoundedCache<certs::AnchorSet> anchors{max_entries};
    BoundedCache<Route> routes{max_entries};

    std::vector<OwnCertificate> of(store::Reader& reader, const Holder& holder) {
        return own_certificates.find_or_make(holder.str(),
                                             [&] { return load_own_certificates(reader, holder); });
    }

    /// Returns the certificates that have a private key: the address's first, then its domain's.
    std::vector<OwnCertificate> with_keys(store::Reader& reader, const Address& address) {
        auto all = of(reader, Holder(address));
        std::ranges::move(of(reader, Holder(address.domain())), std::back_inserter(all));
        std::erase_if(all, [](const OwnCertificate& own) { return !own.key; });
        return all;
    }
};

std::shared_ptr<TrustCache::Generation> TrustCache::generation_for(store::Reader& reader) {
    auto generation = reader.get(layout::generation).value_or("");
    const std::lock_guard lock(mutex_);
    if (!latest_ || latest_->generation != generation) {
        latest_ = std::make_shared<Generation>();
        latest_->generation = std::move(generation);
    }
    return latest_;
}

certs::LocalParty TrustCache::party(store::Reader& reader, const Address& address,
                                    Direction direction) {
    const auto current = generation_for(reader);
    certs::Identities identities;
    for (auto& own : current->with_keys(reader, address)) {
        identities.push_back({own.certificate, own.key.value(), std::move(own.issuers)});
    }
    return {address, std::move(identities),
            current->anchors.find_or_make(
                key_of(address.domain().str(), direction_names.of(direction)),
                [&] { return load_anchors(reader, address.domain(), direction); })};
}

certs::Certificates TrustCache::published(store::Reader& reader, const Account& account, Time now) {
    const auto current = generation_for(reader);
    // With the domain's certificate on offer, we could read an end-to-end user's mail.
    auto own_certificates = account.end_to_end ? current->of(reader, Holder(account.address))
                                               : current->with_keys(reader, account.address);
    // Expired certificates are published only if there are no others, so that senders learn why.
    const auto expired = [&](const OwnCertificate& own) {
        return own.certificate.not_after() < now;
    };
    if (!std::ranges::all_of(own_certificates, expired)) {
        std::erase_if(own_certificates, expired);
    }
    certs::Certificates certificates;
    std::ranges::transform(own_certificates, std::back_inserter(certificates),
                           &OwnCertificate::certificate);
    for (const auto& own : own_certificates) {
        for (const auto& issuer : own.issuers) {
            if (!issuer.is_self_signed() && !certs::includes(certificates, issuer)) {
                certificates.push_back(issuer);
            }
        }
    }
    return certificates;
}

Route TrustCache::route(store::Reader& reader, const Domain& domain) {
    return generation_for(reader)->routes.find_or_make(domain.str(), [&] {
        const auto peer = layout::peers.get(reader, domain.str());
        return Route{domain, peer, peer ? parse_stored(peer->certificates) : certs::Certificates()};
    });
}

}  // namespace hisp::core
