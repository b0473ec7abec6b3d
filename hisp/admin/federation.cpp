#include "hisp/admin/federation.h"

#include "certs/issuing.h"
#include "hisp/admin/changes.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/anchors.h"
#include "hisp/core/registry/bundles.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/peers.h"
#include "store/store.h"

namespace hisp::admin {

certs::Certificate Federation::local_authority() {
    return transactions_.read(&core::local_authority).certificate;
}

Rows Federation::certificates(const std::optional<certs::Holder>& holder) {
    return transactions_.read(
        [&](core::Snapshot snapshot) { return admin::certificates(snapshot, holder); });
}

Task<boost::json::object> Federation::import_certificate(const core::Actor& actor,
                                                         const certs::Holder& holder,
                                                         const certs::KeyMaterial& material) {
    co_return co_await transactions_.write(actor, [&](const core::Change& change) {
        const auto added = core::import_credential(change, holder, material);
        auto row = certificate_row(core::parse_stored(added.certificate));
        if (const auto gap = core::gap_in_chain(change.writer, added, change.now)) {
            row["warning"] = *gap;
        }
        return row;
    });
}

Task<boost::json::object> Federation::issue_certificate(const core::Actor& actor,
                                                        const certs::Holder& holder,
                                                        std::chrono::days validity) {
    const auto material = as_material(issue_from_local_ca(
        transactions_.read(&core::local_authority), holder, services_.clock.now(), validity));
    co_return co_await import_certificate(actor, holder, material);
}

Task<std::string> Federation::request_certificate(const core::Actor& actor,
                                                  const certs::Holder& holder,
                                                  const std::string& organisation) {
    const auto key = certs::PrivateKey::generate_rsa_2048();
    auto pem = certs::write_request(key, holder, organisation);
    co_await transactions_.write(
        actor, [&](const core::Change& change) { core::keep_pending_key(change, holder, key); });
    co_return pem;
}

Task<> Federation::remove_certificate(const core::Actor& actor, const certs::Holder& holder,
                                      const std::string& fingerprint) {
    co_await transactions_.write(actor, [&](const core::Change& change) {
        core::remove_credential(change, holder, fingerprint);
    });
}

Rows Federation::anchors(const std::optional<Domain>& domain) {
    return transactions_.read(
        [&](core::Snapshot snapshot) { return admin::anchors(snapshot, domain); });
}

Task<> Federation::add_anchors(const core::Actor& actor, const Domain& domain,
                               const certs::Certificates& certificates, core::Direction direction) {
    co_await transactions_.write(actor, [&](const core::Change& change) {
        for (const auto& certificate : certificates) {
            core::add_anchor(change, domain, certificate, direction);
        }
    });
}

Task<> Federation::remove_anchor(const core::Actor& actor, const Domain& domain,
                                 const std::string& fingerprint) {
    co_await transactions_.write(actor, [&](const core::Change& change) {
        core::remove_anchor(change, domain, fingerprint);
    });
}

Rows Federation::bundles(const std::optional<Domain>& domain) {
    return transactions_.read(
        [&](core::Snapshot snapshot) { return admin::bundles(snapshot, domain); });
}

Task<certs::Certificates> Federation::add_bundle(const core::Actor& actor,
                                                 const core::Bundle& bundle) {
    require_authentic(bundle);
    transactions_.read(
        [&](core::Snapshot snapshot) { core::require_hosted(snapshot, bundle.domain); });
    auto found = co_await core::download_bundle(web_, bundle, services_.settings.trust.receiving);
    co_await transactions_.write(
        actor, [&](const core::Change& change) { core::add_bundle(change, bundle, found); });
    co_return found;
}

Task<> Federation::refresh_bundle(const core::Actor& actor, const Domain& domain,
                                  const std::string& url) {
    const auto all = transactions_.read(
        [&](core::Snapshot snapshot) { return core::list_bundles(snapshot, domain); });
    const auto bundle = std::ranges::find(all, url, &core::Bundle::url);
    if (bundle == all.end()) {
        throw Error(Reason::NotFound, "There is no such bundle.");
    }
    const auto failure = co_await core::refresh_bundle(store_, web_, services_.clock, actor,
                                                       *bundle, services_.settings.trust.receiving);
    if (failure) {
        throw Error(Reason::BundleUnusable, "It keeps the anchors that it had. {}",
                    failure->detail());
    }
}

Task<> Federation::remove_bundle(const core::Actor& actor, const Domain& domain,
                                 const std::string& url) {
    co_await transactions_.write(
        actor, [&](const core::Change& change) { core::remove_bundle(change, domain, url); });
}

Rows Federation::peers() {
    return transactions_.read([&](core::Snapshot snapshot) { return admin::peers(snapshot); });
}

Task<> Federation::set_peer(const core::Actor& actor, const core::Peer& peer) {
    co_await transactions_.write(actor,
                                 [&](const core::Change& change) { core::add_peer(change, peer); });
}

Task<> Federation::remove_peer(const core::Actor& actor, const Domain& domain) {
    co_await transactions_.write(
        actor, [&](const core::Change& change) { core::remove_peer(change, domain); });
}

}  // namespace hisp::admin
