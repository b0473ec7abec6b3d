#pragma once

#include "hisp/core/service/core.h"
#include "hisp/core/service/tls_clients.h"
#include "net/dialer.h"

namespace hisp::atna {

struct Repository {
    net::HostAndPort server;
    /// In place of the system's.
    std::vector<core::Bytes> tls_roots;
};

/// Sends the audit trail to an audit record repository (ITI-20). A job carries nothing itself: it
/// sends what waits, so one that is given up or cancelled loses no record.
class Exporter final : public core::JobHandler {
public:
    Exporter(core::Core& core, net::Dialer& dialer, core::TlsClients& tls,
             std::optional<Repository> repository, std::string own_host)
        : core_(core),
          dialer_(dialer),
          tls_(tls),
          repository_(std::move(repository)),
          own_host_(std::move(own_host)) {}

    /// Turns the export on or off in the store, and begins to look for records. Blocks briefly.
    void start();

    Task<core::Handover> attempt(const core::Job& job) override;
    void conclude(const core::Change& /*change*/, const core::Job& /*job*/,
                  const core::Outcome& /*outcome*/) override {}
    core::JobSubject subject_of(store::Reader& /*reader*/, const core::Job& /*job*/) override {
        return {};
    }

private:
    struct Batch {
        std::vector<std::string> serials;
        std::string frames;
    };

    Task<> queue_if_needed();
    Batch next_batch(store::Reader& reader) const;

    core::Core& core_;
    net::Dialer& dialer_;
    core::TlsClients& tls_;
    std::optional<Repository> repository_;
    std::string own_host_;
};

}  // namespace hisp::atna
