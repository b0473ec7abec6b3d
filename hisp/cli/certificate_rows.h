#pragma once

#include <algorithm>

#include <boost/json/object.hpp>

#include "certs/certificate.h"
#include "certs/key_files.h"
#include "hisp/cli/command.h"
#include "hisp/core/stored_certificates.h"

namespace hisp::cli {

/// What every listing of certificates shows. `id` is the start of the fingerprint.
inline boost::json::object certificate_row(const certs::Certificate& certificate) {
    return {{"id", certificate.fingerprint().substr(0, 16)},
            {"fingerprint", certificate.fingerprint()},
            {"subject", certificate.subject()},
            {"issuer", certificate.issuer()},
            {"not_before", format_rfc3339(certificate.not_before())},
            {"not_after", format_rfc3339(certificate.not_after())},
            {"expires", format_date(certificate.not_after())}};
}

inline boost::json::array labels_of(const std::vector<core::Bytes>& certificates) {
    boost::json::array labels;
    for (const auto& certificate : core::parse_stored(certificates)) {
        labels.emplace_back(certificate.label());
    }
    return labels;
}

/// Those in all files that an option names.
inline certs::Certificates certificates_of(const Call& call, const std::string& option) {
    certs::Certificates all;
    for (const auto& file : call.all(option)) {
        std::ranges::move(certs::read_certificates(file), std::back_inserter(all));
    }
    return all;
}

}  // namespace hisp::cli
