#include "mime/content.h"

#include "base/unicode.h"
#include "mime/encoded_words.h"
#include "mime/outline.h"
#include "mime/parameters.h"

namespace hisp::mime {
namespace {

void gather(const Part& part, Content& content) {
    if (part.media_type.starts_with("multipart/") && !part.children.empty()) {
        for (const auto& child : part.children) {
            gather(child, content);
        }
        return;
    }
    const auto headers = part.headers();
    const auto type = content_type(headers);
    const Parameterised disposition(headers.find("Content-Disposition").value_or(""));
    auto name = disposition.parameter("filename");
    // RFC 2047 5 forbids encoded words in a parameter, but Outlook writes them.
    name = decode_words(name.empty() ? type.parameter("name") : name);

    auto bytes = decode(part.body, part.encoding);
    if (!bytes) {
        content.attachments.push_back({name, "application/octet-stream", std::string(part.body)});
    } else if (part.media_type == "text/plain" && name.empty() &&
               disposition.value() != "attachment") {
        if (!content.text.empty() && !content.text.ends_with('\n')) {
            content.text += "\r\n";
        }
        content.text += to_utf8(*bytes, type.parameter("charset"));
    } else {
        content.attachments.push_back({name, to_utf8(part.media_type), std::move(*bytes)});
    }
}

}  // namespace

Content read_content(std::string_view message) {
    Content content;
    gather(outline(message), content);
    return content;
}

}  // namespace hisp::mime
