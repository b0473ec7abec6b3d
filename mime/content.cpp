#include "mime/content.h"

#include <map>

#include "base/text.h"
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
        content.attachments.push_back(
            {name, to_utf8(part.media_type), std::move(*bytes), type.parameter("charset")});
    }
}

}  // namespace

std::string media_type_of(std::string_view file_name) {
    static const std::map<std::string, std::string> by_extension{
        {".csv", "text/csv"},   {".dcm", "application/dicom"}, {".gif", "image/gif"},
        {".htm", "text/html"},  {".html", "text/html"},        {".jpeg", "image/jpeg"},
        {".jpg", "image/jpeg"}, {".json", "application/json"}, {".pdf", "application/pdf"},
        {".png", "image/png"},  {".tif", "image/tiff"},        {".tiff", "image/tiff"},
        {".txt", "text/plain"}, {".xml", "application/xml"},   {".zip", "application/zip"}};
    const auto found = by_extension.find(
        to_lower(file_name.substr(std::min(file_name.rfind('.'), file_name.size()))));
    return found != by_extension.end() ? found->second : "application/octet-stream";
}

Content read_content(std::string_view message) {
    Content content;
    gather(outline(message), content);
    return content;
}

}  // namespace hisp::mime
