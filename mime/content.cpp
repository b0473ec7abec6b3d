#include "mime/content.h"

#include <algorithm>
#include <map>

#include "base/text.h"
#include "base/unicode.h"
#include "mime/encoded_words.h"
#include "mime/outline.h"
#include "mime/parameters.h"

namespace hisp::mime {
namespace {

const std::map<std::string, std::string> types_by_extension{
    {".csv", "text/csv"},        {".au", "audio/basic"},        {".doc", "application/msword"},
    {".mp3", "audio/mpeg"},      {".mpeg", "video/mpeg"},       {".mpg", "video/mpeg"},
    {".rtf", "text/rtf"},        {".dcm", "application/dicom"}, {".eml", "message/rfc822"},
    {".gif", "image/gif"},       {".htm", "text/html"},         {".html", "text/html"},
    {".jpeg", "image/jpeg"},     {".jpg", "image/jpeg"},        {".json", "application/json"},
    {".pdf", "application/pdf"}, {".png", "image/png"},         {".tif", "image/tiff"},
    {".tiff", "image/tiff"},     {".txt", "text/plain"},        {".xml", "application/xml"},
    {".zip", "application/zip"}};

bool is_token(std::string_view text) {
    return !text.empty() && text.size() < 128 && std::ranges::all_of(text, [](char c) {
        return is_alphanumeric(c) || contains("!#$&^+-._", {&c, 1});
    });
}

void append_paragraph(std::string& text, std::string_view more) {
    text += text.empty() || text.ends_with('\n') || more.empty() ? "" : "\r\n";
    text += more;
}

// RFC 2046 4.5.1: an octet-stream may name its type, which is how we send a composite file.
std::string attachment_type(const Parameterised& type) {
    const auto named = to_lower(type.parameter("type"));
    return to_utf8(
        type.value() == "application/octet-stream" && is_composite(named) ? named : type.value());
}

void gather(const Part& part, Content& content) {
    if (part.media_type.starts_with("multipart/") && !part.children.empty()) {
        const auto text_before = content.text_without_html.size();
        const auto attachments_before = std::ssize(content.attachments);
        for (const auto& child : part.children) {
            gather(child, content);
        }
        // RFC 2046 5.1.4
        if (part.media_type == "multipart/alternative" &&
            std::any_of(content.attachments.begin() + attachments_before, content.attachments.end(),
                        [](const Attachment& form) {
                            return form.media_type == "text/html" && form.file_name.empty();
                        })) {
            content.text_without_html.resize(text_before);
        }
        return;
    }
    const auto headers = part.headers();
    const auto type = content_type(headers);
    const Parameterised disposition(headers.find("Content-Disposition").value_or(""));
    const auto name = file_name_of(headers);

    auto bytes = decode(part.body, part.encoding);
    if (!bytes) {
        content.attachments.push_back({name, "application/octet-stream", std::string(part.body)});
    } else if (part.media_type == "text/plain" && name.empty() &&
               disposition.value() != "attachment") {
        const auto text = to_utf8(*bytes, type.parameter("charset"));
        append_paragraph(content.text, text);
        append_paragraph(content.text_without_html, text);
    } else {
        const auto id = headers.find("Content-ID").value_or("");
        content.attachments.push_back(
            {name, attachment_type(type), std::move(*bytes), type.parameter("charset"),
             std::string(cut(cut(id, '<').second, '>').first),
             decode_words(headers.find("Content-Description").value_or(""))});
    }
}

}  // namespace

std::string media_type_of(std::string_view file_name) {
    const auto found = types_by_extension.find(
        to_lower(file_name.substr(std::min(file_name.rfind('.'), file_name.size()))));
    return found != types_by_extension.end() ? found->second : "application/octet-stream";
}

std::string extension_of(std::string_view media_type) {
    const auto found = std::ranges::find_if(
        types_by_extension, [&](const auto& row) { return row.second == media_type; });
    return found != types_by_extension.end() ? found->first : "";
}

bool is_composite(std::string_view media_type) {
    return media_type.starts_with("multipart/") || media_type.starts_with("message/");
}

void normalise_media_type(Attachment& attachment) {
    const Parameterised given(attachment.media_type);
    const auto& type = given.value();
    const auto [family, subtype] = cut(type, '/');
    const bool usable = is_token(family) && is_token(subtype) && type != "application/octet-stream";
    attachment.charset = is_token(given.parameter("charset")) ? given.parameter("charset") : "";
    attachment.media_type = usable ? type : media_type_of(attachment.file_name);
}

Content read_content(std::string_view message) {
    Content content;
    gather(outline(message), content);
    return content;
}

}  // namespace hisp::mime
