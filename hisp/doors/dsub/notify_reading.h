#pragma once

#include "hisp/doors/dsub/vocabulary.h"
#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/summary.h"

namespace hisp::dsub {

/// The Notify of ITI-53: full, minimal in either form, or the notice of an end.
xds::Announcement read_notification(const xml::Element& notify);

/// The Notify of ITI-54, in which everything names its patient.
std::vector<xds::Item> read_publication(const xml::Element& notify);

}  // namespace hisp::dsub
