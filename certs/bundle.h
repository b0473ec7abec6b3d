#pragma once

#include "certs/checks.h"

namespace hisp::certs {

/// Returns the anchors in a trust bundle: certs-only PKCS#7, signed or not, as DER or PEM. If
/// `signers` is not empty, one of exactly those certificates must have signed it. Throws
/// Reason::BundleUnusable.
Certificates read_bundle(std::string_view bytes, const Certificates& signers, Strength strength);

}  // namespace hisp::certs
