#pragma once

#include <map>

#include "mime/address.h"

namespace hisp::smtp {

/// What follows MAIL or RCPT (RFC 5321 4.1.2).
struct PathArguments {
    /// Without its brackets and any source route; empty for the null path.
    std::string mailbox;
    /// Their names in lower case.
    std::map<std::string, std::string> parameters;
};

/// `keyword` is `FROM:` or `TO:`. Throws Reason::InvalidArgument.
PathArguments parse_path_arguments(std::string_view text, std::string_view keyword);

}  // namespace hisp::smtp
