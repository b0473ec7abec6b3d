#pragma once

#include "mime/content.h"
#include "net/http_message.h"

namespace hisp::web {

/// Returns a correspondent's HTML as a page that can neither run nor load anything. The pictures
/// among `siblings` that it refers to are embedded in it.
net::Response sandboxed_page(std::string_view utf8, const std::vector<mime::Attachment>& siblings);

}  // namespace hisp::web
