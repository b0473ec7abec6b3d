#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "mime/entity.h"
#include "mime/transfer_encoding.h"

namespace hisp::mime {

/// Returns the parts of a multipart body, byte for byte (RFC 2046 5.1.1). The closing delimiter
/// may be missing.
std::vector<std::string_view> split_multipart(std::string_view body, std::string_view boundary);

/// A MIME part, as slices of a buffer that must outlive it.
struct Part {
    std::string media_type;
    TransferEncoding encoding = TransferEncoding::Lines;
    std::string_view header_block;
    std::string_view body;
    /// The parts of a multipart, or the one message inside an unencoded message/rfc822.
    std::vector<Part> children;

    Entity headers() const { return Entity::parse_leniently(header_block); }
};

/// Parses the tree of MIME parts. Refuses a message over the limits on their depth and number.
Part outline(std::string_view message);

/// Returns the parts of `media_type` in order. An attached message is about something else, so it
/// is not searched.
std::vector<const Part*> parts_of_type(const Part& root, std::string_view media_type);

/// Returns `message` with the line ends of its text made CRLF. Binary parts stay as they are.
std::string with_canonical_line_ends(std::string message);

}  // namespace hisp::mime
