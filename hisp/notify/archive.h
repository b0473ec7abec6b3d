#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hisp/core/records/snapshot.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"

/// What was published to a domain, and the events of its channels, while they can be read.
/// Nothing here decides who may.
namespace hisp::notify {

/// It replaces one of the same kind and serial.
void keep_item(store::Writer& writer, const KeptItem& kept);
void erase_item(store::Writer& writer, const Domain& domain, const xds::Item& item);
void erase_items_of(store::Writer& writer, const Domain& domain);
std::optional<KeptItem> find_item(store::Reader& reader, const Domain& domain, xds::Kind kind,
                                  std::string_view serial);

/// The kept patients who have that very identifier.
std::vector<KeptItem> patients_with(store::Reader& reader, const Domain& domain,
                                    const xds::Term& identifier);

void keep_event(store::Writer& writer, const std::string& subscription, const ChannelEvent& event,
                Time until);

std::vector<ChannelEvent> events_of(store::Reader& reader, const std::string& subscription,
                                    EventRange wanted, std::size_t at_most);

/// Whether anything is past its time, and a step of erasing that.
bool has_stale_archive(store::Reader& reader, Time now);
void thin_archive(store::Writer& writer, Time now);

}  // namespace hisp::notify
