#pragma once

#include <set>

#include "hisp/config/installation.h"

namespace hisp::server {

/// Returns the expiry warnings for the installation's certificates, anchors and TLS files.
std::vector<std::string> expiry_warnings(config::Installation& installation);

/// Logs each expiry warning once a day, and a new one at once.
class ExpiryWatch {
public:
    explicit ExpiryWatch(config::Installation& installation) : installation_(installation) {}

    /// Logs the warnings that are due.
    /// It is cheap unless something has changed or a day has passed.
    void run_once();

private:
    config::Installation& installation_;
    Instant next_round_;
    std::optional<std::string> generation_;
    std::set<std::string> said_;
};

}  // namespace hisp::server
