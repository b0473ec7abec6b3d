#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/json.h"
#include "base/names.h"

namespace hisp::mhd {

enum class Format { Json, Xml };

inline const Names<Format> media_types{{Format::Json, "application/fhir+json"},
                                       {Format::Xml, "application/fhir+xml"}};

/// Also by the plain media types, and by the short names of `_format`.
std::optional<Format> format_named(std::string_view media_type);

/// A resource as it came.
struct Encoded {
    std::string_view bytes;
    Format format = Format::Json;
    std::string charset;
};

/// For what we keep and pass on. It is refused unless check_resource() takes it.
boost::json::value read_checked(const Encoded& resource);

/// For what we only look into.
boost::json::value read_leniently(const Encoded& resource);

std::string write(const boost::json::value& resource, Format format);

}  // namespace hisp::mhd
