#pragma once

#include "net/dialer.h"

namespace hisp::net {

/// The userCertificate values of the entries whose mail attribute is `mail`, in all naming
/// contexts of a server, after an anonymous bind. From any executor. The host has to pass the
/// guard.
Task<std::vector<std::string>> ldap_certificates(Dialer& dialer, const HostAndPort& server,
                                                 const std::string& mail);

/// RFC 4515 3: `text` as a value in a filter, with no special meaning left.
std::string escape_ldap_value(std::string_view text);

}  // namespace hisp::net
