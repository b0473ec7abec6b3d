#include "hisp/core/registry/hooks.h"

#include "base/crypto.h"
#include "base/soap.h"
#include "base/text.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/records/layout.h"
#include "hisp/core/registry/accounts.h"
#include "mime/outline.h"
#include "net/url.h"

namespace hisp::core {
namespace {

/// The query may hold a secret.
std::string shown(const Hook& hook) {
    return std::string(cut(hook.url, '?').first);
}

// Our own notice may hold a notification that was meant for another consumer.
std::size_t soap_parts(const Message& message, std::string_view body) {
    return message.sealed || message.proof == Proof::Hisp
               ? 0
               : mime::parts_of_type(mime::outline(body), soap::media_type).size();
}

void queue_call(const Change& change, const Hook& hook, const Message& message,
                std::optional<mdn::State> state, std::size_t part = 0) {
    auto job = new_job(hook.kind == HookKind::Dsub ? JobKind::Hook : JobKind::Webhook,
                       net::Url::try_parse_http_too(hook.url).value().origin(), change.now);
    job.ordering_key = hook.id;
    insert_job(change.writer, job);
    const auto& failure = message.delivery.failure;
    layout::hook_calls.put(
        change.writer, job.id,
        {hook.address, hook.id, message.serial, message.id, message.from, message.to, state,
         failure ? std::optional(failure->reason) : std::nullopt, part});
}

}  // namespace

std::vector<Hook> list_hooks(store::Reader& reader, const std::optional<Address>& address) {
    return layout::hooks.all(reader, address ? key_of(address->str()) : "");
}

std::optional<Hook> find_hook(store::Reader& reader, const Address& address,
                              const std::string& id) {
    return layout::hooks.get(reader, key_of(address.str(), id));
}

Hook add_hook(const Change& change, Hook hook) {
    if (require_account(change.writer, hook.address).end_to_end && hook.kind == HookKind::Dsub) {
        throw Error(Reason::EndToEndOnly,
                    "{} is an end-to-end address, so its mail cannot be read here and passed on.",
                    hook.address.str());
    }
    hook.id =
        to_hex(sha256(key_of(hook.address.str(), key_of(hook_kind_names.of(hook.kind), hook.url)))
                   .substr(0, 8));
    hook.added = change.now;
    hook.secret = hook.kind == HookKind::Webhook ? "whsec_" + to_hex(random_bytes(32)) : "";
    layout::hooks.put(change.writer, key_of(hook.address.str(), hook.id), hook);
    change.note_administration(Event::HookAdded, hook.address.str(), shown(hook));
    return hook;
}

void remove_hook(const Change& change, const Hook& hook) {
    layout::hooks.erase(change.writer, key_of(hook.address.str(), hook.id));
    change.note_administration(Event::HookRemoved, hook.address.str(), shown(hook));
}

void queue_arrival_calls(const Change& change, const Message& message, std::string_view body) {
    if (!message.in_mailbox) {
        return;
    }
    for (const auto& hook : list_hooks(change.writer, message.to)) {
        const auto calls = hook.kind == HookKind::Dsub ? soap_parts(message, body) : 1;
        for (std::size_t part = 0; part < calls; ++part) {
            queue_call(change, hook, message, std::nullopt, part);
        }
    }
    // Local mail is accepted as it is stored.
    queue_status_calls(change, message);
}

void queue_status_calls(const Change& change, const Message& message) {
    if (message.proof != Proof::Login) {
        return;
    }
    for (const auto& hook : list_hooks(change.writer, message.from)) {
        if (hook.kind == HookKind::Webhook) {
            queue_call(change, hook, message, message.delivery.state());
        }
    }
}

std::pair<Hook, HookCall> load_hook_call(store::Reader& reader, const Job& job) {
    auto call = layout::hook_calls.get(reader, job.id).value();
    auto hook = find_hook(reader, call.address, call.hook);
    if (!hook) {
        throw Error(Reason::Cancelled, "The hook has been removed.");
    }
    return {std::move(*hook), std::move(call)};
}

}  // namespace hisp::core
