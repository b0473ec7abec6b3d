#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hisp::mime {

struct Attachment {
    /// As the sender wrote it, so not fit to be used as a path. May be empty.
    std::string file_name;
    std::string media_type;
    std::string bytes;
    /// As its Content-Type names it. May be empty.
    std::string charset;
    /// Without its angle brackets (RFC 2392).
    std::string content_id;
    /// RFC 2045 8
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

/// By the extension.
std::string media_type_of(std::string_view file_name);
/// With its dot; empty if none is known.
std::string extension_of(std::string_view media_type);

/// Multipart and message types, whose bodies may not be encoded (RFC 2045 6.4).
bool is_composite(std::string_view media_type);

/// Makes the type and charset that a user gave fit for a header. Where the type says nothing, the
/// file's name decides.
void settle_type(Attachment& attachment);

/// Loses nothing: every part that is not plain text is an attachment, and one whose encoding is
/// broken is given as it stands.
Content read_content(std::string_view message);

}  // namespace hisp::mime
