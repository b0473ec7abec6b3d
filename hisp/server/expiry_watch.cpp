#include "hisp/server/expiry_watch.h"

#include "hisp/config/tls_files.h"
#include "hisp/core/records/layout.h"
#include "hisp/core/trust/expiry.h"
#include "store/store.h"

namespace hisp::server {

std::vector<std::string> expiry_warnings(config::Installation& installation) {
    const auto now = installation.clock.now();
    auto warnings = installation.store->read(
        [&](store::Reader& reader) { return core::expiry_warnings(reader, now); });
    for (const auto& identity : config::load_tls_identities(installation)) {
        if (auto warning = core::expiry_warning(
                identity.certificate, "The TLS certificate",
                "Renew it, as with `hisp cert issue --tls`, and send the server SIGHUP.", now)) {
            warnings.push_back(std::move(*warning));
        }
    }
    return warnings;
}

void ExpiryWatch::run_once() {
    try {
        const auto now = installation_.clock.instant();
        const auto generation = installation_.store->read(
            [](store::Reader& reader) { return reader.get(core::layout::generation); });
        if (now >= next_round_) {
            next_round_ = now + std::chrono::days(1);
            said_.clear();
        } else if (generation == generation_) {
            return;
        }
        generation_ = generation;
        for (const auto& warning : expiry_warnings(installation_)) {
            if (said_.insert(warning).second) {
                log::warning("{}", warning);
            }
        }
    } catch (const Error& error) {
        log::error("Cannot look for certificates that expire. {}", error.detail());
    }
}

}  // namespace hisp::server
