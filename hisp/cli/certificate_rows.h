#pragma once

#include <boost/json/object.hpp>

#include "certs/certificate.h"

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

}  // namespace hisp::cli
