#pragma once

#include "base/time.h"
#include "hisp/command_line/command.h"

namespace hisp::cli {

inline std::optional<Time> time_option(const Call& call, const std::string& name) {
    const auto time = parse_rfc3339(call.text(name));
    if (call.has(name) && !time) {
        throw WrongCall(
            name + " takes a date such as 2021-06-10, or a time such as 2021-06-10T08:00:00Z.");
    }
    return time;
}

}  // namespace hisp::cli
