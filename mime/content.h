#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hisp::mime {

struct Attachment {
    /// The file name as the sender wrote it, which is not safe to use as a path. It may be empty.
    std::string file_name;
    std::string media_type;
    std::string bytes;
    /// The charset parameter of the part's Content-Type. It may be empty.
    std::string charset;
    /// The Content-ID without its angle brackets (RFC 2392).
    std::string content_id;
    /// The decoded Content-Description (RFC 2045 8).
    std::string description;
};

/// A message as a person reads it.
struct Content {
    /// The plain text in UTF-8.
    std::string text;
    std::vector<Attachment> attachments;
    /// That part of the text for which the sender has given no HTML to show in its place.
    std::string text_without_html;
};

/// Returns the media type for the extension of `file_name`, or application/octet-stream.
std::string media_type_of(std::string_view file_name);
/// Returns the file extension for `media_type`, with its dot, or an empty string if none is known.
std::string extension_of(std::string_view media_type);

/// Whether `media_type` is a multipart or message type, whose body may not be encoded
/// (RFC 2045 6.4).
bool is_composite(std::string_view media_type);

/// Makes the media type and charset that a user gave fit for a header. If the type is missing,
/// malformed or application/octet-stream, the file name decides it.
void normalise_media_type(Attachment& attachment);

/// Splits a message into its text and attachments. Nothing is lost: every part that is not plain
/// text is an attachment, and one whose transfer encoding is broken is returned undecoded.
Content read_content(std::string_view message);

}  // namespace hisp::mime
