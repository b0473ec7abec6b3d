#include "hisp/core/expiry.h"

#include "hisp/core/anchors.h"
#include "hisp/core/credentials.h"
#include "hisp/core/stored_certificates.h"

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

std::vector<std::string> expiry_warnings(store::Reader& reader, Time now) {
    std::vector<std::string> warnings;
    const auto check = [&](const Bytes& der, const std::string& what, std::string_view remedy) {
        if (auto warning = expiry_warning(parse_stored(der), what, remedy, now)) {
            warnings.push_back(std::move(*warning));
        }
    };
    for (const auto& credential : list_credentials(reader, std::nullopt)) {
        check(credential.certificate, "A certificate of " + credential.holder,
              "Add a new one with `hisp cert request` or `issue`, publish it, and then remove this "
              "one.");
        for (const auto& issuer : credential.issuers) {
            check(issuer, "An issuer of a certificate of " + credential.holder,
                  "Get a certificate under a newer one.");
        }
    }
    for (const auto& anchor : list_anchors(reader, std::nullopt)) {
        // A bundle's publisher often leaves expired ones in, and the operator cannot remove them.
        if (anchor.bundle.empty() || parse_stored(anchor.certificate).not_after() >= now) {
            check(anchor.certificate, "An anchor of " + anchor.domain.str(),
                  anchor.bundle.empty() ? "Get its successor and run `hisp anchor add`."
                                        : "Its bundle should bring a successor.");
        }
    }
    return warnings;
}

}  // namespace hisp::core
