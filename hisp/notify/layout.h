#pragma once

#include "hisp/core/records/table.h"
#include "hisp/notify/model.h"

/// The store keys of this folder. Each trailing comment lists the parts of a key after its prefix.
namespace hisp::notify::layout {

constexpr core::Table<Subscription> subscriptions("subscription/");  // id
constexpr core::Index by_subject("subscription-for/");               // keyed digest, id
constexpr core::Index by_owner("subscription-of/");                  // address, id
constexpr core::Index by_end("subscription-end/");                   // time, id
constexpr core::Index by_heartbeat("subscription-beat/");            // time, id

constexpr core::Table<KeptItem> kept_items("kept/");  // keyed digest of kind and serial
constexpr core::Index patients_by_id(
    "kept-patient/");                                // keyed digest of identifier, key of the item
constexpr core::Index ids_of_patients("kept-ids/");  // key of the item, keyed digest of identifier
constexpr core::Index items_by_end("kept-until/");   // time, key of the item
constexpr core::Index items_by_domain("kept-in/");   // domain, key of the item
constexpr core::Table<ChannelEvent> events("event/");  // subscription, number
constexpr core::Index events_by_end("event-until/");   // time, subscription, number

constexpr core::Table<Notification> notifications("notification/");  // job id
constexpr core::Index publications("published/");                    // week, digest

}  // namespace hisp::notify::layout
