#pragma once

#include "hisp/core/service/core.h"
#include "hisp/notify/callback_client.h"

namespace hisp::dsub {

/// Posts the notifications in a message to the recipient's own system, as ITI-53.
class HookCaller final : public core::JobHandler {
public:
    HookCaller(core::Core& core, notify::CallbackClient& callbacks)
        : core_(core), callbacks_(callbacks) {}

    Task<core::Handover> attempt(const core::Job& job) override;
    void conclude(const core::Change& change, const core::Job& job,
                  const core::Outcome& outcome) override;
    core::JobSubject subject_of(store::Reader& reader, const core::Job& job) override;

private:
    core::Core& core_;
    notify::CallbackClient& callbacks_;
};

}  // namespace hisp::dsub
