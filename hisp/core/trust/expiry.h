#pragma once

#include "base/names.h"
#include "certs/certificate.h"
#include "hisp/core/records/snapshot.h"
#include "store/store.h"

namespace hisp::core {

constexpr std::chrono::days expiry_notice{30};

/// Returns a warning if `certificate` has expired or soon will.
/// `what` says which certificate it is.
std::optional<std::string> expiry_warning(const certs::Certificate& certificate,
                                          std::string_view what, std::string_view remedy, Time now);

/// A certificate whose expiry would stop mail.
struct WatchedCertificate {
    enum class Use { Own, Issuer, SingleAnchor, BundledAnchor };

    certs::Certificate certificate;
    Use use;
    std::string holder;
};

inline const Names<WatchedCertificate::Use> watched_use_names{
    {WatchedCertificate::Use::Own, "certificate"},
    {WatchedCertificate::Use::Issuer, "issuer"},
    {WatchedCertificate::Use::SingleAnchor, "anchor"},
    {WatchedCertificate::Use::BundledAnchor, "bundled_anchor"}};

void for_each_watched_certificate(store::Reader& reader, Time now,
                                  const std::function<void(const WatchedCertificate&)>& visit);

std::vector<std::string> expiry_warnings(store::Reader& reader, Time now);

}  // namespace hisp::core
