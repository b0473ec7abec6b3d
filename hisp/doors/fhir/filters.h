#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "hisp/doors/fhir/topics.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"

namespace hisp::fhir {

/// Reads the filter of a subscription. Each text is a FHIR search such as
/// `DocumentReference?patient=Patient/1&type=57832-8`, and an item must match them all.
notify::Filter read_filter(const Topic& topic, const std::vector<std::string>& texts,
                           const Base& base);

std::vector<std::string_view> filter_names(const Topic& topic);

/// Reads a FHIR search token, which is `code` or `system|code`.
xds::Term read_token(std::string_view text);

}  // namespace hisp::fhir
