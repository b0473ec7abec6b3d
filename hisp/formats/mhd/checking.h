#pragma once

#include <boost/json/value.hpp>

namespace hisp::mhd {

/// Throws unless every element is defined in shapes.h and has the right type and cardinality. Empty
/// elements are removed. An error names the place and never the value, because it is logged.
void check_resource(boost::json::value& resource);

}  // namespace hisp::mhd
