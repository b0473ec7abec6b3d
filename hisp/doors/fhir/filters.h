#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "hisp/doors/fhir/topics.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"

namespace hisp::fhir {

/// Each text is a FHIR search such as `DocumentReference?patient=Patient/1&type=57832-8`, and all
/// have to hold.
notify::Filter read_filter(const Topic& topic, const std::vector<std::string>& texts,
                           const Base& base);

std::vector<std::string_view> filter_names(const Topic& topic);

/// From `code` or `system|code`.
xds::Term read_token(std::string_view text);

}  // namespace hisp::fhir
