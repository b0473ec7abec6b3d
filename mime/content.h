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
    /// As its Content-Type names it, in what was read.
    std::string charset;
};

/// A message as a person reads it.
struct Content {
    /// The plain text in UTF-8.
    std::string text;
    std::vector<Attachment> attachments;
};

/// By the extension.
std::string media_type_of(std::string_view file_name);

/// Loses nothing: every part that is not plain text is an attachment, and one whose encoding is
/// broken is given as it stands.
Content read_content(std::string_view message);

}  // namespace hisp::mime
