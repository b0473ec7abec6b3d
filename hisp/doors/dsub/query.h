#pragma once

#include "hisp/doors/dsub/vocabulary.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"

/// Filters in the syntax of a stored query (ITI-18).
namespace hisp::dsub {

/// From an AdhocQuery. `kind` is what the topic is about.
notify::Filter read_query(const xml::Element& query, xds::Kind kind);
xml::Element write_query(const notify::Filter& filter);

/// From `'a'`, `('a','b')` or a bare value, in which a code is `code^^scheme`.
notify::Criterion read_criterion(xds::Kind kind, xds::Attribute attribute, std::string_view text);

}  // namespace hisp::dsub
