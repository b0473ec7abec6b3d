#pragma once

#include "certs/binding.h"
#include "hisp/core/queue/transport.h"

/// All that the core needs of the network. It is passed in.
namespace hisp::core {

/// What one source of certificates gave.
struct LookupResult {
    /// For people.
    std::string source;
    certs::Certificates certificates;
    /// Why there are none, or may be more.
    std::optional<Error> failure;
    Duration ttl{};
    /// The directory has a source with the next number.
    bool has_more = false;
    /// Despite the failure, the source has answered as fully as it is likely ever to.
    bool is_all_it_gives = false;
};

/// A place where certificates are published. It may have several sources, numbered from 0.
class Directory {
public:
    virtual ~Directory() = default;
    virtual Task<LookupResult> look_up(const Route& route, const certs::Holder& holder,
                                       std::size_t source) = 0;
};

struct Download {
    /// HTTP or HTTPS.
    std::string url;
    std::size_t limit = 0;
    /// With these, it is a POST.
    std::string content_type;
    std::string body;
    /// The operator chose the URL, so the outbound guard does not apply to it.
    bool vouched_for = false;
    /// In place of the system's.
    std::vector<Bytes> tls_roots;
};

class Fetcher {
public:
    virtual ~Fetcher() = default;
    virtual Task<std::string> fetch(const Download& download) = 0;
};

struct Outside {
    Transport& rest;
    Transport& smtp;
    Directory& dns;
    Directory& ldap;
    Directory& feed;
    Fetcher& web;

    Transport& transport(Protocol protocol) const {
        return protocol == Protocol::Smtp ? smtp : rest;
    }
};

}  // namespace hisp::core
