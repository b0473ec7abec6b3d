#pragma once

#include <map>

#include "base/error.h"
#include "net/dialer.h"

namespace hisp::net {

struct LdapCertificates {
    std::vector<std::string> values;
    /// Why a naming context could not be searched. If it is set, `values` may be incomplete.
    std::optional<Error> failure;
    /// Whether a retry is unlikely to find more: some naming contexts were searched, and the server
    /// declined any others with an error that it may well give every time.
    bool is_final = false;
};

/// Returns the userCertificate values of the entries whose mail attribute is `mail`, in all naming
/// contexts of a server, after an anonymous bind. It may be called from any executor. The host has
/// to pass the outbound guard.
Task<LdapCertificates> ldap_certificates(Dialer& dialer, const HostAndPort& server,
                                         const std::string& mail);

/// An LDAP server that the operator has configured.
struct LdapServer {
    HostAndPort address;
    /// The TLS client for LDAPS. Without it the connection is not encrypted.
    std::optional<TlsClient> tls;
};

/// The values of each attribute of a directory entry, under the names that were asked for.
using LdapEntry = std::map<std::string, std::vector<std::string>>;

struct LdapSearch {
    std::string base;
    std::string filter;
    std::vector<std::string> attributes;
};

/// Returns the first matching entries below the search base, after an anonymous bind. It may be
/// called from any executor. Throws if the server refuses the search.
Task<std::vector<LdapEntry>> ldap_entries(Dialer& dialer, const LdapServer& server,
                                          const LdapSearch& search);

/// Escapes `text` for use as a literal value in a search filter (RFC 4515 3).
std::string escape_ldap_value(std::string_view text);

}  // namespace hisp::net
