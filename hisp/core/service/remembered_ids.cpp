#include "hisp/core/service/remembered_ids.h"

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/records/table.h"
#include "hisp/core/service/transactions.h"

namespace hisp::core {

std::string RememberedIds::key_in(std::string_view table, Id id) const {
    return fmt::format("{}-{}/{}", protocol_, table,
                       to_hex(sha256(key_of(to_lower(id.party), id.id))));
}

// A time follows this prefix, and then the whole key of the id that is to be forgotten.
std::string RememberedIds::expiry_prefix() const {
    return fmt::format("{}-expiry/", protocol_);
}

void RememberedIds::note_sent(const Change& change, Id id, std::string_view details,
                              std::optional<Time> until) const {
    const auto key = key_in("sent", id);
    change.writer.put(key, details);
    if (until) {
        Index(expiry_prefix()).add(change.writer, key_of(sortable(*until), key));
    }
}

std::optional<std::string> RememberedIds::find_sent(Snapshot snapshot, Id id) const {
    store::Reader& reader = snapshot;
    return reader.get(key_in("sent", id));
}

std::optional<std::string> RememberedIds::note_received(const Change& change, Id id,
                                                        std::string_view digest, Time until) const {
    const auto key = key_in("seen", id);
    auto earlier = change.writer.get(key);
    if (!earlier) {
        change.writer.put(key, digest);
        Index(expiry_prefix()).add(change.writer, key_of(sortable(until), key));
    }
    return earlier;
}

Task<> RememberedIds::forget_old(Transactions& transactions, Time now) const {
    constexpr std::size_t at_once = 1024;
    const auto prefix = expiry_prefix();
    const Index expiries(prefix);
    const Actor actor{"schedule"};
    while (transactions.read(
        [&](Snapshot snapshot) { return !expiries.keys_due(snapshot, now, 1).empty(); })) {
        co_await transactions.write(actor, [&](const Change& change) {
            for (const auto& key : expiries.keys_due(change.writer, now, at_once)) {
                expiries.erase(change.writer, key);
                change.writer.erase(cut(key, '\0').second);
            }
        });
    }
}

}  // namespace hisp::core
