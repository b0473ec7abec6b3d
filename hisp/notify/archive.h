#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hisp/core/records/snapshot.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"

/// The archive of what was published to a domain, and of its channels' events. Nothing here decides
/// who may read them.
namespace hisp::notify {

/// Stores a published item, replacing any of the same domain, kind and serial.
void keep_item(store::Writer& writer, const KeptItem& kept);
void erase_item(store::Writer& writer, const Domain& domain, const xds::Item& item);
void erase_items_of(store::Writer& writer, const Domain& domain);
std::optional<KeptItem> find_item(store::Reader& reader, const Domain& domain, xds::Kind kind,
                                  std::string_view serial);

/// Returns the archived patients who have exactly that identifier.
std::vector<KeptItem> patients_with(store::Reader& reader, const Domain& domain,
                                    const xds::Term& identifier);

void keep_event(store::Writer& writer, const std::string& subscription, const ChannelEvent& event,
                Time until);

std::vector<ChannelEvent> events_of(store::Reader& reader, const std::string& subscription,
                                    EventRange wanted, std::size_t at_most);

/// Returns whether any archived item or event has expired. prune_archive() erases one batch of
/// them.
bool has_stale_archive(store::Reader& reader, Time now);
void prune_archive(store::Writer& writer, Time now);

}  // namespace hisp::notify
