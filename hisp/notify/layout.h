#pragma once

#include "hisp/core/layout.h"
#include "hisp/core/table.h"
#include "hisp/notify/model.h"

/// Every key of this folder, with what follows its prefix.
namespace hisp::notify::layout {

constexpr core::Table<Subscription> subscriptions("subscription/");  // id
constexpr core::Index by_subject("subscription-for/");               // keyed digest, id
constexpr core::Index by_owner("subscription-of/");                  // address, id
constexpr core::Index by_end("subscription-end/");                   // time, id
/// Keys are not encrypted, and a bare digest of a patient id could be guessed.
constexpr std::string_view subject_key = "subscription-key";

constexpr core::Table<Notification> notifications(core::layout::notifications);  // job id
constexpr core::Index publications("published/");                                // week, digest

}  // namespace hisp::notify::layout
