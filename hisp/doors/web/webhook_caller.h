#pragma once

#include "hisp/core/service/core.h"
#include "hisp/notify/callback_client.h"

namespace hisp::web {

/// Tells a user's system that a message has arrived or its status has changed, and nothing of what
/// it says.
class WebhookCaller final : public core::JobHandler {
public:
    /// `base` is the public URL of this server, and has to outlive this.
    WebhookCaller(core::Core& core, notify::CallbackClient& callbacks, const std::string& base)
        : core_(core), callbacks_(callbacks), base_(base) {}

    Task<core::Handover> attempt(const core::Job& job) override;
    void conclude(const core::Change& change, const core::Job& job,
                  const core::Outcome& outcome) override;
    core::JobSubject subject_of(store::Reader& reader, const core::Job& job) override;

private:
    core::Core& core_;
    notify::CallbackClient& callbacks_;
    const std::string& base_;
};

}  // namespace hisp::web
