#pragma once

#include "hisp/doors/dsub/vocabulary.h"
#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/summary.h"

namespace hisp::dsub {

/// Reads the Notify of ITI-53: a full notification, a minimal one in either form, or the notice
/// that a subscription has ended.
xds::Announcement read_notification(const xml::Element& notify);

/// Reads the items of an ITI-54 Notify. Throws unless each item names its patient.
std::vector<xds::Item> read_publication(const xml::Element& notify);

}  // namespace hisp::dsub
