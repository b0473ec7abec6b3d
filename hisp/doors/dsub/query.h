#pragma once

#include "hisp/doors/dsub/vocabulary.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"

/// This file reads and writes filters in the syntax of a stored query (ITI-18).
namespace hisp::dsub {

/// Reads a filter from an AdhocQuery. `kind` is the kind of item that the topic is about.
notify::Filter read_query(const xml::Element& query, xds::Kind kind);
xml::Element write_query(const notify::Filter& filter);

/// Reads a criterion from `'a'`, `('a','b')` or a bare value. A code is written `code^^scheme`.
notify::Criterion read_criterion(xds::Kind kind, xds::Attribute attribute, std::string_view text);

}  // namespace hisp::dsub
