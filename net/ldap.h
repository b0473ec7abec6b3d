#pragma once

#include <map>

#include "base/error.h"
#include "net/dialer.h"

namespace hisp::net {

struct LdapCertificates {
    std::vector<std::string> values;
    /// Why a naming context could not be searched, so that there may be more.
    std::optional<Error> failure;
    /// Others were searched, and the server declined that one, as it may well do every time.
    bool is_all_it_gives = false;
};

/// The userCertificate values of the entries whose mail attribute is `mail`, in all naming
/// contexts of a server, after an anonymous bind. From any executor. The host has to pass the
/// guard.
Task<LdapCertificates> ldap_certificates(Dialer& dialer, const HostAndPort& server,
                                         const std::string& mail);

/// One that the operator has chosen.
struct LdapServer {
    HostAndPort address;
    /// For LDAPS.
    std::optional<TlsClient> tls;
};

/// The values of each attribute that it has, under the names that were asked for.
using LdapEntry = std::map<std::string, std::vector<std::string>>;

struct LdapSearch {
    std::string base;
    std::string filter;
    std::vector<std::string> attributes;
};

/// The first entries below the base, after an anonymous bind. From any executor. Throws if the
/// server will not search.
Task<std::vector<LdapEntry>> ldap_entries(Dialer& dialer, const LdapServer& server,
                                          const LdapSearch& search);

/// RFC 4515 3: `text` as a value in a filter, with no special meaning left.
std::string escape_ldap_value(std::string_view text);

}  // namespace hisp::net
