#pragma once

#include <string>

namespace hisp::dsub {

/// WSDL 1.1 for the broker at `base`. It imports nothing, so that a client fetches nothing else.
std::string write_wsdl(const std::string& base);

}  // namespace hisp::dsub
