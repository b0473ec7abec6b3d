#include "hisp/core/mailstore/hook_calls.h"

#include "hisp/core/mailstore/layout.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/registry/hooks.h"
#include "hisp/core/registry/records.h"
#include "net/url.h"

namespace hisp::core {
namespace {

void queue_call(const Change& change, const Hook& hook, const Message& message,
                std::optional<mdn::State> state, std::size_t part = 0) {
    auto job = new_job(find_kind(hook.kind)->jobs,
                       net::Url::try_parse_http_too(hook.url).value().origin(), change.now);
    job.ordering_key = hook.id;
    insert_job(change.writer, job);
    const auto& failure = message.delivery.failure;
    layout::hook_calls.put(
        change.writer, job.id,
        {hook.address, hook.id, message.serial, message.id, message.from, message.to, state,
         failure ? std::optional(failure->reason) : std::nullopt, part});
}

std::size_t calls_on_arrival(const HookKind& kind, const Message& message, std::string_view body) {
    if (!kind.reads_mail()) {
        return 1;
    }
    // Our own notice may hold a notification that was meant for another consumer.
    return message.sealed || message.proof == Proof::Hisp ? 0 : kind.count_documents(body);
}

}  // namespace

void queue_arrival_calls(const Change& change, const Message& message, std::string_view body) {
    if (!message.in_mailbox) {
        return;
    }
    for (const auto& hook : list_hooks(change.writer, message.to)) {
        const auto* kind = find_kind(hook.kind);
        const auto calls = kind != nullptr ? calls_on_arrival(*kind, message, body) : 0;
        for (std::size_t part = 0; part < calls; ++part) {
            queue_call(change, hook, message, std::nullopt, part);
        }
    }
    // Local mail is accepted as it is stored, so its sender's hooks hear of that state now.
    queue_status_calls(change, message);
}

void queue_status_calls(const Change& change, const Message& message) {
    if (message.proof != Proof::Login) {
        return;
    }
    for (const auto& hook : list_hooks(change.writer, message.from)) {
        if (const auto* kind = find_kind(hook.kind); kind != nullptr && !kind->reads_mail()) {
            queue_call(change, hook, message, message.delivery.state());
        }
    }
}

}  // namespace hisp::core
