#include "hisp/core/registry/credentials.h"

#include <algorithm>

#include "base/ids.h"
#include "base/unicode.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/anchors.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/layout.h"
#include "store/store.h"

namespace hisp::core {
namespace {

using certs::Certificate;
using certs::Holder;

Certificate choose_certificate(const Holder& holder, const certs::KeyMaterial& material) {
    certs::Certificates named;
    std::ranges::copy_if(
        material.certificates, std::back_inserter(named),
        [&](const Certificate& certificate) { return certs::names_holder(certificate, holder); });
    if (named.empty()) {
        throw Error(Reason::WrongBinding,
                    "No certificate in the file is for {}. Its subjectAltName has to be exactly "
                    "that {}.",
                    holder.str(), holder.address() != nullptr ? "address" : "domain");
    }
    if (material.key) {
        std::erase_if(named, [&](const Certificate& certificate) {
            return !material.key->belongs_to(certificate);
        });
    }
    if (named.empty()) {
        throw Error(
            Reason::InvalidArgument,
            "The key does not belong to the certificate for {}. Check that the two are a pair.",
            holder.str());
    }
    // A CA's certificate may name the domain too, so choose the one that issued none of the others.
    return *std::ranges::max_element(named, {}, [&](const Certificate& certificate) {
        return certs::issuers_of(certificate, material.certificates).size();
    });
}

/// Finds the certificate's private key in a pending request, which it erases, or in a credential
/// that the certificate renews.
std::optional<Bytes> take_known_key(store::Writer& writer, const Holder& holder,
                                    const Certificate& certificate) {
    const auto fits = [&](const Bytes& key) {
        return certs::PrivateKey::from_der(key.value).value().belongs_to(certificate);
    };
    for (const auto& pending : layout::pending_keys.all(writer, key_of(holder.str()))) {
        if (fits(pending.key)) {
            layout::pending_keys.erase(writer, key_of(holder.str(), pending.serial));
            return pending.key;
        }
    }
    for (const auto& credential : list_credentials(writer, holder)) {
        if (credential.key && fits(*credential.key)) {
            return credential.key;
        }
    }
    return std::nullopt;
}

// An address without an account may have a key here or not, as it may yet become end-to-end.
void require_right_custody(store::Reader& reader, const Holder& holder, bool we_hold_the_key) {
    const auto account =
        holder.address() != nullptr ? find_account(reader, *holder.address()) : std::nullopt;
    const bool end_to_end = account && account->end_to_end;
    if (we_hold_the_key && end_to_end) {
        throw Error(Reason::EndToEndOnly,
                    "{} is an end-to-end address, whose key stays with its user. Import the "
                    "certificate alone.",
                    holder.str());
    }
    if (!we_hold_the_key && !end_to_end && (account || holder.address() == nullptr)) {
        throw Error(Reason::InvalidArgument,
                    "The certificate for {} has no private key here. Add --key FILE, or give a "
                    "PKCS#12 file.",
                    holder.str());
    }
}

void erase_credential(const Change& change, const Credential& credential) {
    layout::credentials.erase(change.writer, key_of(credential.holder, credential.serial));
    change.note_administration(events::certificate_removed, credential.holder,
                               parse_stored(credential.certificate).label());
}

}  // namespace

std::vector<Credential> list_credentials(store::Reader& reader,
                                         const std::optional<Holder>& holder) {
    return layout::credentials.all(reader, holder ? key_of(holder->str()) : "");
}

Credential import_credential(const Change& change, const Holder& holder,
                             const certs::KeyMaterial& material) {
    require_hosted(change.writer, holder.domain());
    const auto certificate = choose_certificate(holder, material);
    Credential credential{
        .serial = next_serial(),
        .holder = holder.str(),
        .certificate = {certificate.der()},
        .issuers = to_stored(certs::issuers_of(certificate, material.certificates)),
        .key = material.key ? Bytes{material.key->der()}
                            : take_known_key(change.writer, holder, certificate)};
    require_right_custody(change.writer, holder, credential.key.has_value());
    for (const auto& earlier : list_credentials(change.writer, holder)) {
        if (earlier.certificate == credential.certificate) {
            credential.serial = earlier.serial;
            credential.issuers = credential.issuers.empty() ? earlier.issuers : credential.issuers;
        }
    }
    layout::credentials.put(change.writer, key_of(credential.holder, credential.serial),
                            credential);
    change.note_administration(events::certificate_added, holder.str(), certificate.label());
    return credential;
}

std::optional<std::string> gap_in_chain(store::Reader& reader, const Credential& credential,
                                        Time now) {
    const auto certificate = parse_stored(credential.certificate);
    auto chain = parse_stored(credential.issuers);
    std::erase_if(chain, [&](const Certificate& issuer) { return issuer.not_after() < now; });
    const auto ends = certs::lacking_an_issuer(certificate, chain);
    chain.push_back(certificate);
    if (ends.empty() || std::ranges::any_of(chain, &Certificate::is_self_signed)) {
        return std::nullopt;
    }
    const auto domain = Holder::parse(credential.holder).domain();
    for (const auto& stored : list_anchors(reader, domain)) {
        const auto anchor = parse_stored(stored.certificate);
        if (std::ranges::any_of(chain, [&](const Certificate& link) {
                return anchor == link || anchor.seems_to_have_issued(link);
            })) {
            return std::nullopt;
        }
    }
    return fmt::format(
        "The chain of {} is incomplete: no current certificate of {} is in it, or is an anchor of "
        "{}. Peers refuse it unless they trust that very CA. Import it again with all its issuers.",
        certificate.label(), ends.front().issuer(), domain.str());
}

void keep_pending_key(const Change& change, const Holder& holder, const certs::PrivateKey& key) {
    require_hosted(change.writer, holder.domain());
    require_right_custody(change.writer, holder, true);
    const PendingKey pending{next_serial(), {key.der()}};
    layout::pending_keys.put(change.writer, key_of(holder.str(), pending.serial), pending);
    change.note_administration(events::certificate_requested, holder.str());
}

Credential remove_credential(const Change& change, const std::optional<Holder>& holder,
                             std::string_view fingerprint) {
    auto matches = list_credentials(change.writer, holder);
    std::erase_if(matches, [&](const Credential& credential) {
        return !fingerprint_matches(parse_stored(credential.certificate), fingerprint);
    });
    if (matches.size() != 1) {
        throw Error(
            Reason::NotFound,
            "{} certificates match {}. Copy a holder and a fingerprint from `hisp cert list`.",
            matches.size(), excerpt(fingerprint));
    }
    erase_credential(change, matches.front());
    return matches.front();
}

void erase_credentials_of(const Change& change, const Domain& domain) {
    for (const auto& credential : list_credentials(change.writer, std::nullopt)) {
        if (Holder::parse(credential.holder).domain() == domain) {
            erase_credential(change, credential);
        }
    }
    std::vector<std::string> requests;
    layout::pending_keys.scan(
        change.writer, layout::pending_keys.range(), store::Order::Ascending,
        [&](std::string_view key, const PendingKey& /*pending*/) {
            if (Holder::parse(key.substr(0, key.find('\0'))).domain() == domain) {
                requests.emplace_back(key);
            }
            return store::Scan::Continue;
        });
    for (const auto& key : requests) {
        layout::pending_keys.erase(change.writer, key);
    }
}

void set_local_authority(store::Writer& writer, const certs::Identity& authority) {
    layout::authority.put(
        writer, "",
        {.certificate = {authority.certificate.der()}, .key = Bytes{authority.key.der()}});
}

certs::Identity local_authority(store::Reader& reader) {
    return to_identity(layout::authority.get(reader, "").value());
}

certs::Identity to_identity(const Credential& credential) {
    return {parse_stored(credential.certificate),
            certs::PrivateKey::from_der(credential.key.value().value).value(),
            parse_stored(credential.issuers)};
}

}  // namespace hisp::core
