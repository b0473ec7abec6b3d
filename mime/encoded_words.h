#pragma once

#include <string>
#include <string_view>

namespace hisp::mime {

/// Returns an unstructured field value as UTF-8, with its RFC 2047 words decoded.
std::string decode_words(std::string_view value);

/// Returns `utf8` unchanged if it is safe on one header line, and otherwise as RFC 2047 words.
std::string encode_words(std::string_view utf8);

}  // namespace hisp::mime
