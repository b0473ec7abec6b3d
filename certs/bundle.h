#pragma once

#include "certs/fitness.h"

namespace hisp::certs {

/// The anchors in a trust bundle: certs-only PKCS#7, or that inside a signature, as DER or PEM.
/// With `signers`, one of those very certificates has to have signed it. Throws
/// Reason::BundleUnusable.
Certificates read_bundle(std::string_view bytes, const Certificates& signers, Strength strength);

}  // namespace hisp::certs
