#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hisp/core/service/core.h"
#include "hisp/notify/archive.h"

/// What subscribers and publishers may do with what is kept for their domain. Nothing is shown
/// before its audit record is on disk. Each Transfer is the request.
namespace hisp::notify {

/// The first of `kinds` that has that serial.
Task<KeptItem> read_kept(core::Core& core, const core::Caller& caller,
                         const std::vector<Kind>& kinds, const std::string& serial,
                         core::Transfer request);

/// For a publisher. One that is not there is no error.
Task<> erase_patient(core::Core& core, const core::Caller& caller, const std::string& serial);

struct EventPage {
    Subscription subscription;
    std::vector<std::pair<ChannelEvent, Item>> events;
    /// The number at which the next page begins.
    std::optional<std::uint64_t> next;
};

Task<EventPage> read_events(core::Core& core, const core::Caller& caller,
                            const std::string& subscription, EventRange wanted,
                            core::Transfer request);

}  // namespace hisp::notify
