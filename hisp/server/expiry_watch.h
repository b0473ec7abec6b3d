#pragma once

#include <set>

#include "hisp/config/installation.h"

namespace hisp::server {

/// For all certificates and anchors of the installation, and its TLS files.
std::vector<std::string> expiry_warnings(config::Installation& installation);

/// Puts each of those into the log once a day, and a new one at once.
class ExpiryWatch {
public:
    explicit ExpiryWatch(config::Installation& installation) : installation_(installation) {}

    /// Cheap unless something has changed or a day has passed.
    void look();

private:
    config::Installation& installation_;
    Instant next_round_;
    std::optional<std::string> generation_;
    std::set<std::string> said_;
};

}  // namespace hisp::server
