#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hisp::mime {

/// A multipart/related body (RFC 2387). Each part is a slice of that body, with its header block.
struct Related {
    std::string_view root;
    std::vector<std::string_view> others;
    /// Whether the closing boundary is missing.
    bool is_cut_off = false;
};

/// Splits a body by its Content-Type field. Throws if no part is the root that the field names.
Related split_related(const std::string& content_type, std::string_view body);

/// Returns a part's Content-ID without its angle brackets, or an empty string if it has none.
std::string content_id_of(std::string_view part);

/// Returns the charset of a Content-Type field, or an empty string if it is not safe to write into
/// another field.
std::string charset_of(std::string_view content_type);

}  // namespace hisp::mime
