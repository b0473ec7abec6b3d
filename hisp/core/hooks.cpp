#include "hisp/core/hooks.h"

#include "base/crypto.h"
#include "base/soap.h"
#include "base/text.h"
#include "hisp/core/accounts.h"
#include "hisp/core/jobs.h"
#include "hisp/core/layout.h"
#include "mime/outline.h"
#include "net/url.h"

namespace hisp::core {
namespace {

/// The query may hold a secret.
std::string shown(const Hook& hook) {
    return std::string(cut(hook.url, '?').first);
}

}  // namespace

std::vector<Hook> list_hooks(store::Reader& reader, const std::optional<Address>& address) {
    return layout::hooks.all(reader, address ? key_of(address->str()) : "");
}

std::optional<Hook> find_hook(store::Reader& reader, const Address& address,
                              const std::string& id) {
    return layout::hooks.get(reader, key_of(address.str(), id));
}

std::string add_hook(const Change& change, Hook hook) {
    if (require_account(change.writer, hook.address).end_to_end) {
        throw Error(Reason::EndToEndOnly,
                    "{} is an end-to-end address, so its mail cannot be read here and passed on.",
                    hook.address.str());
    }
    hook.id = to_hex(sha256(key_of(hook.address.str(), hook.url)).substr(0, 8));
    hook.added = change.now;
    layout::hooks.put(change.writer, key_of(hook.address.str(), hook.id), hook);
    change.note_administration(Event::HookAdded, hook.address.str(), shown(hook));
    return hook.id;
}

void remove_hook(const Change& change, const Hook& hook) {
    layout::hooks.erase(change.writer, key_of(hook.address.str(), hook.id));
    change.note_administration(Event::HookRemoved, hook.address.str(), shown(hook));
}

std::vector<std::string> queue_hook_calls(const Change& change, const Message& message,
                                          std::string_view body) {
    std::vector<std::string> destinations;
    for (const auto& hook : list_hooks(change.writer, message.to)) {
        const auto parts =
            message.sealed ? 0 : mime::parts_of_type(mime::outline(body), soap::media_type).size();
        for (std::size_t part = 0; part < parts; ++part) {
            auto job = new_job(JobKind::Hook,
                               net::Url::try_parse_http_too(hook.url).value().origin(), change.now);
            job.lane = hook.id;
            insert_job(change.writer, job);
            layout::hook_calls.put(change.writer, job.id,
                                   {hook.address, hook.id, message.serial, part});
            destinations.push_back(job.destination);
        }
    }
    return destinations;
}

}  // namespace hisp::core
