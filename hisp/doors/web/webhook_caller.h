#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/queue/job_handler.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/services.h"
#include "hisp/notify/callback_client.h"

namespace hisp::web {

extern const core::Declared<core::HookKind> webhook_kind;

/// Tells a user's system that a message has arrived or that its status has changed, without
/// revealing its content.
class WebhookCaller final : public core::JobHandler {
public:
    /// `base` is the public URL of this server, and must outlive this object.
    WebhookCaller(core::Services& services, notify::CallbackClient& callbacks,
                  const std::string& base)
        : services_(services), callbacks_(callbacks), base_(base) {}

    Task<core::Handover> attempt(const core::Job& job) override;
    void conclude(const core::Change& change, const core::Job& job,
                  const core::Outcome& outcome) override;
    core::JobSubject subject_of(core::Snapshot snapshot, const core::Job& job) override;

private:
    core::Services& services_;
    notify::CallbackClient& callbacks_;
    const std::string& base_;
};

}  // namespace hisp::web
