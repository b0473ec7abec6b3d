#pragma once

#include <string>

namespace hisp::dsub {

/// Writes the WSDL 1.1 of the broker at `base`. It imports nothing, so a client needs no other
/// file.
std::string write_wsdl(const std::string& base);

}  // namespace hisp::dsub
