#pragma once

#include "hisp/formats/xds/item.h"

namespace hisp::xds {

/// What a notification says.
struct Announcement {
    std::vector<Item> items;
    /// The topic and the subscription, as the broker names them. Each is empty if it does not.
    std::string topic;
    std::string subscription;
    bool ends_subscription = false;
    /// The numbers of the notification's events, if the broker counts them.
    std::vector<std::string> events;
};

/// Each of these returns text for a person to read.
std::string describe(const Property& property);
std::string headline_of(const Announcement& announcement);
std::string summary_of(const Announcement& announcement);

}  // namespace hisp::xds
