#pragma once

#include <string>
#include <utility>
#include <vector>

#include "base/time.h"
#include "mime/content.h"
#include "mime/headers.h"

namespace hisp::mime {

/// A MIME entity that is being composed. It has a body or parts, not both.
struct Node {
    std::vector<std::pair<std::string, std::string>> fields;
    std::string body;
    std::vector<Node> parts;
};

Node text_node(std::string_view utf8);
Node attachment_node(const Attachment& attachment);

/// Builds a multipart entity. `media_type` may carry parameters; the boundary is added to them.
Node multipart_node(std::string_view media_type, std::vector<Node> parts);

struct MessageHeaders {
    Address from;
    Recipients recipients;
    std::string subject;
    MessageId id;
    Time date;
    std::optional<MessageId> in_reply_to;
};

/// Serialises a whole message with CRLF line ends.
std::string compose(const MessageHeaders& heading, Node content);
std::string compose(const MessageHeaders& heading, const Content& content);

}  // namespace hisp::mime
