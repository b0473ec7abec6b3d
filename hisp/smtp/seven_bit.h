#pragma once

#include <string>

namespace hisp::smtp {

/// A sealed message in lines that every mail server carries unchanged (RFC 5321 2.3.8 and
/// 4.5.3.1.6). Only what is outside the seal is touched, and only if it has to be.
std::string fit_for_smtp(std::string sealed);

}  // namespace hisp::smtp
