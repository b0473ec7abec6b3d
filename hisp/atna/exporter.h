#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/queue/job_handler.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/service/services.h"
#include "net/dialer.h"
#include "net/tls_clients.h"

namespace hisp::atna {

struct Repository {
    net::HostAndPort server;
    /// The roots that verify the server's TLS certificate, in place of the system's.
    std::vector<Bytes> tls_roots;
};

/// Sends the audit trail to an audit record repository (ITI-20). A job has no payload: it sends
/// whichever records wait, so a job that is given up or cancelled loses none.
class Exporter final : public core::JobHandler {
public:
    Exporter(store::Store& store, core::Services& services, net::Dialer& dialer,
             net::TlsClients& tls, std::optional<Repository> repository, std::string own_host);

    /// Turns the export on or off in the store, and begins to look for records. Blocks briefly.
    void start();

    Task<core::Handover> attempt(const core::Job& job) override;
    void conclude(const core::Change& /*change*/, const core::Job& /*job*/,
                  const core::Outcome& /*outcome*/) override {}
    core::JobSubject subject_of(core::Snapshot /*snapshot*/, const core::Job& /*job*/) override {
        return {};
    }

private:
    struct Batch {
        std::vector<std::string> serials;
        std::string frames;
    };

    Task<> queue_if_needed();
    Batch next_batch(store::Reader& reader) const;

    store::Store& store_;
    core::Services& services_;
    net::Dialer& dialer_;
    net::TlsClients& tls_;
    std::optional<Repository> repository_;
    std::string own_host_;
};

}  // namespace hisp::atna
