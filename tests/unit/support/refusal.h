#pragma once

#include <string>

#include "base/error.h"

namespace hisp::test {

/// The code of the Error that `action` throws, or "none".
std::string refusal_of(const auto& action) {
    try {
        action();
    } catch (const Error& error) {
        return std::string(error.code());
    }
    return "none";
}

}  // namespace hisp::test
