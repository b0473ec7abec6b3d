#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/time.h"

/// The DNS records that Direct needs besides addresses.
namespace hisp::net {

/// RFC 1035 3.3.9. An empty host is the root, which RFC 7505 gives a meaning.
struct MxRecord {
    static constexpr int type = 15;
    std::uint16_t preference = 0;
    std::string host;
};

/// RFC 2782. An empty host says that there is no such service.
struct SrvRecord {
    static constexpr int type = 33;
    std::uint16_t priority = 0;
    std::uint16_t weight = 0;
    std::uint16_t port = 0;
    std::string host;
};

/// RFC 4398 2
struct CertRecord {
    static constexpr int type = 37;
    enum class Kind { Certificate, Url, Other };
    Kind kind = Kind::Other;
    std::string data;
};

template <class Record>
struct DnsAnswer {
    std::vector<Record> records;
    /// The shortest in the answer. With no records, that of RFC 2308 5.
    Duration ttl{};
};

/// Throws Reason::PeerUnavailable if `response` is not a DNS message. Broken records are left out.
template <class Record>
DnsAnswer<Record> read_dns_answer(std::string_view response);

/// `name` as a zone file writes it (RFC 1035 5.1), without the last dot. Empty if it cannot be a
/// name in the DNS.
std::optional<std::string> escape_dns_name(std::string_view name);

}  // namespace hisp::net
