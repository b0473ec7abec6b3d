#pragma once

#include <vector>

#include "base/bytes.h"
#include "base/task.h"

/// Downloads of bundles, issuers, CRLs and OCSP responses. The core opens no connection itself.
namespace hisp::core {

struct Download {
    /// An HTTP or HTTPS URL.
    std::string url;
    std::size_t limit = 0;
    /// The media type of `body`. A request with a body is a POST.
    std::string content_type;
    std::string body;
    /// Whether the operator chose the URL, so that the outbound guard does not apply to it.
    bool vouched_for = false;
    /// The roots that verify the server's TLS certificate, in place of the system's.
    std::vector<Bytes> tls_roots;
};

class Fetcher {
public:
    virtual ~Fetcher() = default;
    virtual Task<std::string> fetch(const Download& download) = 0;
};

}  // namespace hisp::core
