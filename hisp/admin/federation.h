#pragma once

#include "certs/binding.h"
#include "certs/checks.h"
#include "certs/key_files.h"
#include "hisp/admin/listings.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/fetcher.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/services.h"
#include "hisp/core/service/transactions.h"

namespace hisp::admin {

/// The admin's use cases for our own certificates, for anchors and bundles, and for peer entries.
class Federation {
public:
    Federation(store::Store& store, core::Services& services, core::Fetcher& web)
        : store_(store), services_(services), transactions_(services.transactions), web_(web) {}

    certs::Certificate local_authority();
    Rows certificates(const std::optional<certs::Holder>& holder);
    /// Imports a certificate and returns its row, with a warning if its chain is incomplete.
    Task<boost::json::object> import_certificate(const core::Actor& actor,
                                                 const certs::Holder& holder,
                                                 const certs::KeyMaterial& material);
    /// Has the local CA issue a certificate, and gives its row.
    Task<boost::json::object> issue_certificate(const core::Actor& actor,
                                                const certs::Holder& holder,
                                                std::chrono::days validity);
    /// Makes and keeps a key, and gives a certificate request for it in PEM.
    Task<std::string> request_certificate(const core::Actor& actor, const certs::Holder& holder,
                                          const std::string& organisation);
    Task<> remove_certificate(const core::Actor& actor, const certs::Holder& holder,
                              const std::string& fingerprint);

    Rows anchors(const std::optional<Domain>& domain);
    Task<> add_anchors(const core::Actor& actor, const Domain& domain,
                       const certs::Certificates& certificates, core::Direction direction);
    Task<> remove_anchor(const core::Actor& actor, const Domain& domain,
                         const std::string& fingerprint);

    Rows bundles(const std::optional<Domain>& domain);
    /// Fetches the bundle and stores it, and gives its anchors.
    Task<certs::Certificates> add_bundle(const core::Actor& actor, const core::Bundle& bundle);
    Task<> refresh_bundle(const core::Actor& actor, const Domain& domain, const std::string& url);
    Task<> remove_bundle(const core::Actor& actor, const Domain& domain, const std::string& url);

    Rows peers();
    Task<> set_peer(const core::Actor& actor, const core::Peer& peer);
    Task<> remove_peer(const core::Actor& actor, const Domain& domain);

private:
    store::Store& store_;
    core::Services& services_;
    core::Transactions& transactions_;
    core::Fetcher& web_;
};

}  // namespace hisp::admin
