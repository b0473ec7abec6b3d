#pragma once

#include <string>

#include "certs/binding.h"

namespace hisp::certs {

/// Returns the DNS name of a holder's CERT records: a domain, or an address with its
/// `@` made a dot (RFC 4398 3.3).
std::string cert_record_name(const Holder& holder);

}  // namespace hisp::certs
