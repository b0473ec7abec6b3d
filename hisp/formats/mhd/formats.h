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

/// Finds the format for a FHIR media type, a plain JSON or XML one, or a short name of `_format`.
std::optional<Format> format_named(std::string_view media_type);

/// The unparsed bytes of a resource, with their format and charset.
struct Encoded {
    std::string_view bytes;
    Format format = Format::Json;
    std::string charset;
};

/// Parses a resource that we keep and pass on. Throws unless check_resource() accepts it.
boost::json::value read_checked(const Encoded& resource);

/// Parses a resource that we only inspect, without validating it.
boost::json::value read_leniently(const Encoded& resource);

std::string write(const boost::json::value& resource, Format format);

}  // namespace hisp::mhd
