#include "hisp/cli/command.h"

#include <cstdlib>

#include "base/text.h"

namespace hisp::cli {

std::uint64_t Call::number(const std::string& name, std::uint64_t fallback) const {
    const auto value = has(name) ? parse_unsigned(text(name)) : fallback;
    if (!value) {
        throw WrongCall(name + " takes a whole number.");
    }
    return *value;
}

void Call::forbid_together(const std::string& first, const std::string& second) const {
    if (has(first) && has(second)) {
        throw WrongCall("Give " + first + " or " + second + ", not both.");
    }
}

std::optional<std::string> environment(const char* name) {
    const char* value = secure_getenv(name);
    return value != nullptr && *value != '\0' ? std::optional<std::string>(value) : std::nullopt;
}

}  // namespace hisp::cli
