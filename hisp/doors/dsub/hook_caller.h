#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/queue/job_handler.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/transactions.h"
#include "hisp/notify/callback_client.h"

namespace hisp::dsub {

extern const core::Declared<core::HookKind> hook_kind;

/// Posts the notifications in a message to the recipient's own system, as ITI-53.
class HookCaller final : public core::JobHandler {
public:
    HookCaller(core::Transactions& transactions, notify::CallbackClient& callbacks)
        : transactions_(transactions), callbacks_(callbacks) {}

    Task<core::Handover> attempt(const core::Job& job) override;
    void conclude(const core::Change& change, const core::Job& job,
                  const core::Outcome& outcome) override;
    core::JobSubject subject_of(core::Snapshot snapshot, const core::Job& job) override;

private:
    core::Transactions& transactions_;
    notify::CallbackClient& callbacks_;
};

}  // namespace hisp::dsub
