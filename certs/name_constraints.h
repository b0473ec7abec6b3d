#pragma once

#include "certs/binding.h"

namespace hisp::certs {

/// Whether the first certificate of a validated `path` is bound to `address`, and the name
/// constraints of each CA above it leave that CA free to vouch for the address.
///
/// RFC 5280 4.2.1.10 holds each form of name only against constraints of the same form. But Direct
/// takes a dNSName for all of a domain's addresses, so a CA that is confined in one form could
/// reach the same mail through the other.
bool speaks_for(const Certificates& path, const Address& address);

}  // namespace hisp::certs
