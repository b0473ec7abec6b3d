#include "hisp/notify/archive.h"

#include "base/text.h"
#include "hisp/core/records/keyed_digest.h"
#include "hisp/core/records/table.h"
#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/patients.h"
#include "hisp/notify/layout.h"
#include "store/store.h"

namespace hisp::notify {
namespace {

using core::key_of;
using core::KeyedDigest;

std::string item_key(const KeyedDigest& digest_of, const Domain& domain, xds::Kind kind,
                     std::string_view serial) {
    return digest_of(domain.str(), key_of(xds::kind_names.of(kind), serial));
}

std::string event_key(const std::string& subscription, std::uint64_t number) {
    return key_of(subscription, fmt::format("{:016x}", number));
}

std::vector<std::string> keys_under(store::Reader& reader, const core::Index& index,
                                    std::string_view first) {
    return index.keys(reader, index.range(key_of(first)), store::Order::Ascending, SIZE_MAX);
}

void erase_stored(store::Writer& writer, std::string_view key) {
    const auto kept = layout::kept_items.get(writer, key);
    if (!kept) {
        return;
    }
    layout::kept_items.erase(writer, key);
    layout::items_by_domain.erase(writer, key_of(kept->domain.str(), key));
    if (kept->until) {
        layout::items_by_end.erase(writer, key_of(core::sortable(*kept->until), key));
    }
    for (const auto& entry : keys_under(writer, layout::ids_of_patients, key)) {
        layout::ids_of_patients.erase(writer, entry);
        layout::patients_by_id.erase(writer, key_of(cut(entry, '\0').second, key));
    }
}

}  // namespace

void keep_item(store::Writer& writer, const KeptItem& kept) {
    const auto& domain = kept.domain;
    const auto digest_of = KeyedDigest::for_storing(writer);
    const auto key = item_key(digest_of, domain, kept.item.kind, kept.item.serial);
    erase_stored(writer, key);
    layout::kept_items.put(writer, key, kept);
    layout::items_by_domain.add(writer, key_of(domain.str(), key));
    if (kept.until) {
        layout::items_by_end.add(writer, key_of(core::sortable(*kept.until), key));
    }
    for (const auto& identifier : kept.item.kind == xds::Kind::Patient
                                      ? kept.item.terms(xds::Attribute::PatientId)
                                      : std::vector<xds::Term>()) {
        const auto digest = digest_of(domain.str(), xds::as_cx(identifier));
        layout::patients_by_id.add(writer, key_of(digest, key));
        layout::ids_of_patients.add(writer, key_of(key, digest));
    }
}

void erase_item(store::Writer& writer, const Domain& domain, const xds::Item& item) {
    erase_stored(writer,
                 item_key(KeyedDigest::for_finding(writer), domain, item.kind, item.serial));
}

void erase_items_of(store::Writer& writer, const Domain& domain) {
    for (const auto& key : keys_under(writer, layout::items_by_domain, domain.str())) {
        erase_stored(writer, cut(key, '\0').second);
    }
}

std::optional<KeptItem> find_item(store::Reader& reader, const Domain& domain, xds::Kind kind,
                                  std::string_view serial) {
    return layout::kept_items.get(reader,
                                  item_key(KeyedDigest::for_finding(reader), domain, kind, serial));
}

std::vector<KeptItem> patients_with(store::Reader& reader, const Domain& domain,
                                    const xds::Term& identifier) {
    const auto digest = KeyedDigest::for_finding(reader)(domain.str(), xds::as_cx(identifier));
    std::vector<KeptItem> found;
    for (const auto& key : keys_under(reader, layout::patients_by_id, digest)) {
        found.push_back(layout::kept_items.get(reader, cut(key, '\0').second).value());
    }
    return found;
}

void keep_event(store::Writer& writer, const std::string& subscription, const ChannelEvent& event,
                Time until) {
    const auto key = event_key(subscription, event.number);
    layout::events.put(writer, key, event);
    layout::events_by_end.add(writer, key_of(core::sortable(until), key));
}

std::vector<ChannelEvent> events_of(store::Reader& reader, const std::string& subscription,
                                    EventRange wanted, std::size_t at_most) {
    const store::Range range{layout::events.stored(event_key(subscription, wanted.first)),
                             layout::events.stored(event_key(subscription, wanted.last)) + '\0'};
    std::vector<ChannelEvent> found;
    layout::events.scan(
        reader, range, store::Order::Ascending, [&](std::string_view /*key*/, ChannelEvent event) {
            found.push_back(std::move(event));
            return found.size() < at_most ? store::Scan::Continue : store::Scan::Stop;
        });
    return found;
}

bool has_stale_archive(store::Reader& reader, Time now) {
    return !layout::items_by_end.keys_due(reader, now, 1).empty() ||
           !layout::events_by_end.keys_due(reader, now, 1).empty();
}

void prune_archive(store::Writer& writer, Time now) {
    constexpr std::size_t batch_size = 1024;
    for (const auto& key : layout::events_by_end.keys_due(writer, now, batch_size)) {
        layout::events.erase(writer, cut(key, '\0').second);
        layout::events_by_end.erase(writer, key);
    }
    for (const auto& key : layout::items_by_end.keys_due(writer, now, batch_size)) {
        erase_stored(writer, cut(key, '\0').second);
    }
}

}  // namespace hisp::notify
