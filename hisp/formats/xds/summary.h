#pragma once

#include "hisp/formats/xds/item.h"

namespace hisp::xds {

/// What a notification says.
struct Announcement {
    std::vector<Item> items;
    /// These two as the broker names them; empty if it does not.
    std::string topic;
    std::string subscription;
    bool ends_subscription = false;
    /// The numbers of its events, if the broker counts them.
    std::vector<std::string> events;
};

/// Each is for a person.
std::string describe(const Property& property);
std::string headline_of(const Announcement& announcement);
std::string summary_of(const Announcement& announcement);

}  // namespace hisp::xds
