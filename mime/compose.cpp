#include "mime/compose.h"

#include <algorithm>
#include <memory>
#include <sstream>

#include <mimetic/mimeentity.h>

#include "base/base64.h"
#include "base/crypto.h"
#include "base/text.h"
#include "base/unicode.h"
#include "mime/encoded_words.h"
#include "mime/line_ends.h"
#include "mime/scanner.h"

namespace hisp::mime {
namespace {

// RFC 2045 2.7
bool is_7bit(std::string_view crlf_text) {
    return std::ranges::all_of(split(crlf_text, '\n'), [](std::string_view line) {
        line.remove_suffix(line.ends_with('\r') ? 1 : 0);
        return line.size() <= 998 &&
               std::ranges::all_of(line, [](char c) { return is_visible_ascii(c) || is_blank(c); });
    });
}

Node base64_node(std::string media_type, std::string_view bytes) {
    Node node{{{"Content-Type", std::move(media_type)}, {"Content-Transfer-Encoding", "base64"}}};
    append_base64_lines(node.body, bytes);
    return node;
}

std::string file_name_parameter(std::string_view name) {
    if (!contains(name, "=?") && name.find_first_of("\"\\") == std::string_view::npos &&
        std::ranges::all_of(name, [](char c) { return is_visible_ascii(c) || c == ' '; })) {
        return "filename=" + quote(name);
    }
    return "filename*=UTF-8''" + percent_encode(to_utf8(name));  // RFC 2231 4
}

// Only base64 keeps every byte, and a composite type may not have it (RFC 2045 6.4).
Node file_node(const Attachment& attachment) {
    auto node = attachment_node(attachment);
    if (is_composite(attachment.media_type)) {
        node.fields.front().second =
            "application/octet-stream; type=" + quote(one_line(attachment.media_type));
    }
    return node;
}

std::unique_ptr<mimetic::MimeEntity> build(Node node) {
    auto entity = std::make_unique<mimetic::MimeEntity>();
    for (const auto& [name, value] : node.fields) {
        entity->header().push_back(mimetic::Field(name, value));
    }
    entity->body().swap(node.body);
    for (auto& part : node.parts) {
        entity->body().parts().push_back(build(std::move(part)).release());  // The list owns them.
    }
    return entity;
}

std::size_t rough_size(const Node& node) {
    std::size_t size = node.body.size() + 256;
    for (const auto& [name, value] : node.fields) {
        size += name.size() + 2 * value.size();
    }
    for (const auto& part : node.parts) {
        size += rough_size(part);
    }
    return size;
}

void add_addresses(Node& node, const char* field, const std::vector<Address>& addresses) {
    std::vector<std::string> texts;
    std::ranges::transform(addresses, std::back_inserter(texts), &Address::as_written);
    if (!texts.empty()) {
        node.fields.emplace_back(field, join(texts, ", "));
    }
}

}  // namespace

Node text_node(std::string_view utf8) {
    const std::string type = "text/plain; charset=utf-8";
    std::string text;
    append_with_crlf(text, utf8);
    return is_7bit(text) ? Node{{{"Content-Type", type}}, text} : base64_node(type, text);
}

Node attachment_node(const Attachment& attachment) {
    const auto charset = attachment.charset.empty() ? "" : "; charset=" + attachment.charset;
    auto node = base64_node(one_line(attachment.media_type + charset), attachment.bytes);
    node.fields.emplace_back("Content-Disposition",
                             "attachment; " + file_name_parameter(attachment.file_name));
    if (!attachment.content_id.empty()) {
        node.fields.emplace_back("Content-ID", '<' + one_line(attachment.content_id) + '>');
    }
    if (!attachment.description.empty()) {
        node.fields.emplace_back("Content-Description", encode_words(attachment.description));
    }
    return node;
}

Node multipart_node(std::string_view media_type, std::vector<Node> parts) {
    // The boundary is a digest of the parts, so it cannot occur in them and is reproducible.
    std::string digests;
    for (const auto& part : parts) {
        digests += sha256(part.body);
    }
    const auto boundary = "part-" + to_hex(sha256(digests).substr(0, 16));
    return {.fields = {{"Content-Type", std::string(media_type) + "; boundary=" + quote(boundary)}},
            .parts = std::move(parts)};
}

std::string compose(const MessageHeaders& heading, Node content) {
    auto content_fields = std::exchange(content.fields, {{"From", heading.from.as_written()}});
    add_addresses(content, "To", heading.recipients.to);
    add_addresses(content, "Cc", heading.recipients.cc);
    add_addresses(content, "Bcc", heading.recipients.bcc);
    auto& fields = content.fields;
    fields.emplace_back("Subject", encode_words(heading.subject));
    fields.emplace_back("Date", format_rfc5322(heading.date));
    fields.emplace_back("Message-ID", heading.id.bracketed());
    if (heading.in_reply_to) {
        fields.emplace_back("In-Reply-To", heading.in_reply_to->bracketed());
    }
    fields.emplace_back("MIME-Version", "1.0");
    fields.insert(fields.end(), content_fields.begin(), content_fields.end());

    // The room is reserved first, because growing by reallocation would take twice the memory.
    std::string room;
    room.reserve(rough_size(content));
    std::ostringstream printed(std::move(room));
    printed << *build(std::move(content));
    return std::move(printed).str();
}

std::string compose(const MessageHeaders& heading, const Content& content) {
    if (content.attachments.empty()) {
        return compose(heading, text_node(content.text));
    }
    std::vector<Node> parts{text_node(content.text)};
    std::ranges::transform(content.attachments, std::back_inserter(parts), file_node);
    return compose(heading, multipart_node("multipart/mixed", std::move(parts)));
}

}  // namespace hisp::mime
