#include "hisp/command_line/command.h"

#include <cstdlib>

#include "base/text.h"

namespace hisp::cli {

const std::vector<Parameter>& common_parameters() {
    static const std::vector<Parameter> parameters{
        option("--dir", "DIR", "The data directory (default: HISP_DIR, or hisp-data)"),
        option("--set", "KEY=VALUE", "Override a setting of hisp.toml", Presence::Repeated)};
    return parameters;
}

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
