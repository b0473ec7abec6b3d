#pragma once

#include <algorithm>

#include "certs/certificate.h"
#include "certs/key_files.h"
#include "hisp/command_line/command.h"

namespace hisp::cli {

/// Reads the certificates in all the files that `option` names.
inline certs::Certificates certificates_of(const Call& call, const std::string& option) {
    certs::Certificates all;
    for (const auto& file : call.all(option)) {
        std::ranges::move(certs::read_certificates(file), std::back_inserter(all));
    }
    return all;
}

}  // namespace hisp::cli
