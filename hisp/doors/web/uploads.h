#pragma once

#include "certs/key_files.h"
#include "hisp/doors/http/input.h"

namespace hisp::web {

/// The certificates in a field that holds a file. None if it is absent; never none otherwise.
certs::Certificates certificates_in(const http::Input& input, std::string_view field);

}  // namespace hisp::web
