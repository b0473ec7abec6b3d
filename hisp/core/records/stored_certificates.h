#pragma once

#include "hisp/core/records/records.h"

/// Between certificates and their form in records.
namespace hisp::core {

certs::Certificate parse_stored(const Bytes& der);
certs::Certificates parse_stored(const std::vector<Bytes>& ders);
std::vector<Bytes> to_stored(const certs::Certificates& certificates);

/// The credential must have its key.
certs::Identity to_identity(const Credential& credential);

/// Whether what the operator typed is at least 8 digits from the start of the fingerprint, in any
/// case and with or without colons.
bool fingerprint_matches(const certs::Certificate& certificate, std::string_view typed);

}  // namespace hisp::core
