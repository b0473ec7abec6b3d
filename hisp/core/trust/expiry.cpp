#include "hisp/core/trust/expiry.h"

#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/anchors.h"
#include "hisp/core/registry/credentials.h"

namespace hisp::core {

std::optional<std::string> expiry_warning(const certs::Certificate& certificate,
                                          std::string_view what, std::string_view remedy,
                                          Time now) {
    const auto end = certificate.not_after();
    if (end > now + expiry_notice) {
        return std::nullopt;
    }
    return fmt::format("{}, {}, {} on {}. {}", what, certificate.label(),
                       end < now ? "expired" : "expires", format_date(end), remedy);
}

void for_each_watched_certificate(store::Reader& reader, Time now,
                                  const std::function<void(const WatchedCertificate&)>& visit) {
    for (const auto& credential : list_credentials(reader, std::nullopt)) {
        visit({parse_stored(credential.certificate), WatchedCertificate::Use::Own,
               credential.holder});
        for (const auto& issuer : parse_stored(credential.issuers)) {
            visit({issuer, WatchedCertificate::Use::Issuer, credential.holder});
        }
    }
    for (const auto& anchor : list_anchors(reader, std::nullopt)) {
        // Expired anchors of a bundle are skipped: publishers often leave them in, and the operator
        // cannot remove them.
        if (const auto certificate = parse_stored(anchor.certificate);
            anchor.bundle.empty() || certificate.not_after() >= now) {
            visit({certificate,
                   anchor.bundle.empty() ? WatchedCertificate::Use::SingleAnchor
                                         : WatchedCertificate::Use::BundledAnchor,
                   anchor.domain.str()});
        }
    }
}

std::vector<std::string> expiry_warnings(store::Reader& reader, Time now) {
    using enum WatchedCertificate::Use;
    static const Names<WatchedCertificate::Use> whats{{Own, "A certificate of "},
                                                      {Issuer, "An issuer of a certificate of "},
                                                      {SingleAnchor, "An anchor of "},
                                                      {BundledAnchor, "An anchor of "}};
    static const Names<WatchedCertificate::Use> remedies{
        {Own,
         "Add a new one with `hisp cert request` or `issue`, publish it, and then remove this "
         "one."},
        {Issuer, "Get a certificate under a newer one."},
        {SingleAnchor, "Get its successor and run `hisp anchor add`."},
        {BundledAnchor, "Its bundle should bring a successor."}};
    std::vector<std::string> warnings;
    for_each_watched_certificate(reader, now, [&](const WatchedCertificate& watched) {
        if (auto warning = expiry_warning(watched.certificate,
                                          std::string(whats.of(watched.use)) + watched.holder,
                                          remedies.of(watched.use), now)) {
            warnings.push_back(std::move(*warning));
        }
    });
    return warnings;
}

}  // namespace hisp::core
