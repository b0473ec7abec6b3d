#pragma once

#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"

namespace hisp::notify {

/// Whether a filter's values for it may have `%` for any run and `_` for one character.
bool takes_wildcards(xds::Attribute attribute);
bool fits_pattern(std::string_view utf8, std::string_view pattern);

/// An attribute that the item lacks matches nothing.
bool matches(const Filter& filter, const xds::Item& item);

/// For an index: a filter that matches an item shares one of these with it.
std::vector<std::string> subjects_of(const Filter& filter);
std::vector<std::string> subjects_of(const xds::Item& item);

/// For people. Empty if the filter is for every patient.
std::string patient_of(const Filter& filter);

}  // namespace hisp::notify
