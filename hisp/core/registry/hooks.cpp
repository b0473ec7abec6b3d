#include "hisp/core/registry/hooks.h"

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/layout.h"

namespace hisp::core {
namespace {

/// Returns the hook's URL without its query, which may hold a secret.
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

Hook add_hook(const Change& change, Hook hook) {
    const bool reads_mail = find_kind(hook.kind)->reads_mail();
    if (require_account(change.writer, hook.address).end_to_end && reads_mail) {
        throw Error(Reason::EndToEndOnly,
                    "{} is an end-to-end address, so its mail cannot be read here and passed on.",
                    hook.address.str());
    }
    hook.id =
        to_hex(sha256(key_of(hook.address.str(), key_of(hook.kind.str(), hook.url))).substr(0, 8));
    hook.added = change.now;
    hook.secret = reads_mail ? "" : "whsec_" + to_hex(random_bytes(32));
    layout::hooks.put(change.writer, key_of(hook.address.str(), hook.id), hook);
    change.note_administration(events::hook_added, hook.address.str(), shown(hook));
    return hook;
}

void remove_hook(const Change& change, const Hook& hook) {
    layout::hooks.erase(change.writer, key_of(hook.address.str(), hook.id));
    change.note_administration(events::hook_removed, hook.address.str(), shown(hook));
}

}  // namespace hisp::core
