#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/time.h"

/// The DNS records that Direct needs besides addresses.
namespace hisp::net {

/// An MX record (RFC 1035 3.3.9). An empty host is the root, the null MX of RFC 7505.
struct MxRecord {
    static constexpr int type = 15;
    std::uint16_t preference = 0;
    std::string host;
};

/// An SRV record (RFC 2782). An empty host says that there is no such service.
struct SrvRecord {
    static constexpr int type = 33;
    std::uint16_t priority = 0;
    std::uint16_t weight = 0;
    std::uint16_t port = 0;
    std::string host;
};

/// A CERT record (RFC 4398 2).
struct CertRecord {
    static constexpr int type = 37;
    enum class Kind { Certificate, Url, Other };
    Kind kind = Kind::Other;
    std::string data;
};

template <class Record>
struct DnsAnswer {
    std::vector<Record> records;
    /// The shortest TTL in the answer or, with no records, the negative TTL of RFC 2308 5.
    Duration ttl{};
};

/// Parses the records of one type in `response`, leaving out malformed ones. Throws
/// Reason::PeerUnavailable if it is not a DNS message.
template <class Record>
DnsAnswer<Record> read_dns_answer(std::string_view response);

/// Escapes `name` as in a zone file (RFC 1035 5.1), without the last dot. Returns nothing if it
/// cannot be a name in the DNS.
std::optional<std::string> escape_dns_name(std::string_view name);

}  // namespace hisp::net
