#pragma once

#include "base/bytes.h"
#include "base/task.h"
#include <vector>

/// Downloads of bundles, issuers and CRLs. The core opens no connection itself.
namespace hisp::core {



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


}  // namespace hisp::core
