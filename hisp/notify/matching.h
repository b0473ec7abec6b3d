#pragma once

#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"

namespace hisp::notify {

/// Returns whether a filter's values for `attribute` may use `%` for any run of characters and `_`
/// for one character.
bool takes_wildcards(xds::Attribute attribute);
bool fits_pattern(std::string_view utf8, std::string_view pattern);

/// Returns whether an item passes a filter. A criterion on an attribute that the item lacks fails.
bool matches(const Filter& filter, const xds::Item& item);

/// Returns the index terms of a filter or an item. A filter that matches an item shares at least
/// one term with it.
std::vector<std::string> index_terms_of(const Filter& filter);
std::vector<std::string> index_terms_of(const xds::Item& item);

/// Returns the patients that a filter names, for display, or an empty string if it is for all.
std::string patient_of(const Filter& filter);

}  // namespace hisp::notify
