#include "hisp/core/registry/anchors.h"

#include <algorithm>

#include "base/unicode.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/bundles.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/layout.h"

namespace hisp::core {
namespace {

void erase_anchor(const Change& change, const Domain& domain,
                  const certs::Certificate& certificate) {
    layout::anchors.erase(change.writer, key_of(domain.str(), certificate.fingerprint()));
    change.note_administration(events::anchor_removed, domain.str(), certificate.label());
}

}  // namespace

std::vector<Anchor> list_anchors(store::Reader& reader, const std::optional<Domain>& domain) {
    const auto start = domain ? key_of(domain->str()) : "";
    auto anchors = layout::anchors.all(reader, start);
    std::ranges::move(layout::bundle_anchors.all(reader, start), std::back_inserter(anchors));
    return anchors;
}

void add_anchor(const Change& change, const Domain& domain, const certs::Certificate& certificate,
                Direction direction) {
    require_hosted(change.writer, domain);
    layout::anchors.put(change.writer, key_of(domain.str(), certificate.fingerprint()),
                        {domain, {certificate.der()}, direction, change.now});
    change.note_administration(
        events::anchor_added, domain.str(),
        fmt::format("{}, direction {}", certificate.label(), direction_names.of(direction)));
}

certs::Certificate remove_anchor(const Change& change, const Domain& domain,
                                 std::string_view fingerprint) {
    require_hosted(change.writer, domain);
    certs::Certificates matches;
    std::string bundle;
    for (const auto& anchor : list_anchors(change.writer, domain)) {
        auto certificate = parse_stored(anchor.certificate);
        if (!fingerprint_matches(certificate, fingerprint)) {
            continue;
        }
        if (anchor.bundle.empty()) {
            matches.push_back(std::move(certificate));
        } else {
            bundle = anchor.bundle;
        }
    }
    if (matches.empty() && !bundle.empty()) {
        throw Error(Reason::Forbidden,
                    "That anchor comes from the bundle {}, and goes only with it. See `hisp bundle "
                    "remove`.",
                    bundle);
    }
    if (matches.size() != 1) {
        throw Error(Reason::NotFound,
                    "{} anchors of {} match {}. Copy a fingerprint from `hisp anchor list`.",
                    matches.size(), domain.str(), excerpt(fingerprint));
    }
    erase_anchor(change, domain, matches.front());
    return matches.front();
}

void erase_anchors_of(const Change& change, const Domain& domain) {
    for (const auto& bundle : list_bundles(change.writer, domain)) {
        remove_bundle(change, domain, bundle.url);
    }
    for (const auto& anchor : list_anchors(change.writer, domain)) {
        erase_anchor(change, domain, parse_stored(anchor.certificate));
    }
}

}  // namespace hisp::core
