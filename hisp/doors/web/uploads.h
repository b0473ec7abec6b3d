#pragma once

#include "certs/key_files.h"
#include "hisp/doors/http/input.h"

namespace hisp::web {

/// Parses the certificates in a file field. Returns none if the field is absent, and throws if its
/// file holds none.
certs::Certificates certificates_in(const http::Input& input, std::string_view field);

}  // namespace hisp::web
