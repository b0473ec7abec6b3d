#pragma once

#include "base/bytes.h"
#include "base/names.h"
#include "smime/seal.h"

/// Conversions between certificates and the DER form in which records hold them.
namespace hisp::core {

certs::Certificate parse_stored(const Bytes& der);
certs::Certificates parse_stored(const std::vector<Bytes>& ders);
std::vector<Bytes> to_stored(const certs::Certificates& certificates);

/// Returns whether `typed` is at least 8 digits from the start of the certificate's fingerprint, in
/// upper or lower case and with or without colons.
bool fingerprint_matches(const certs::Certificate& certificate, std::string_view typed);

inline const Names<smime::KeyTransport> key_transport_names{{smime::KeyTransport::Pkcs1, "pkcs1"},
                                                            {smime::KeyTransport::Oaep, "oaep"}};

}  // namespace hisp::core
