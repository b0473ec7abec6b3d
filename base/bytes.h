#pragma once

#include <string>

namespace hisp {

/// A string that is not text.
struct Bytes {
    std::string value;
    bool operator==(const Bytes&) const = default;
};

}  // namespace hisp
