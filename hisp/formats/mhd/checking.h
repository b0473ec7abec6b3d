#pragma once

#include <boost/json/value.hpp>

namespace hisp::mhd {

/// Throws unless every element is one of shapes.h, of its type and as often as it may be. Empty
/// ones are taken out. An error names the place and never the value, because it is logged.
void check_resource(boost::json::value& resource);

}  // namespace hisp::mhd
