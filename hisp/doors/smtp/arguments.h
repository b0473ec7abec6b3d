#pragma once

#include <map>

#include "mime/address.h"

namespace hisp::smtp {

/// The arguments of MAIL or RCPT (RFC 5321 4.1.2).
struct PathArguments {
    /// The address without its brackets or any source route. It is empty for the null path.
    std::string mailbox;
    /// The ESMTP parameters, by their names in lower case.
    std::map<std::string, std::string> parameters;
};

/// Parses the arguments of MAIL or RCPT. `keyword` is `FROM:` or `TO:`. Throws
/// Reason::InvalidArgument for bad syntax.
PathArguments parse_path_arguments(std::string_view text, std::string_view keyword);

}  // namespace hisp::smtp
