#pragma once

#include "mime/content.h"
#include "net/http_message.h"

namespace hisp::web {

/// A correspondent's HTML as a page that can neither run nor load anything. The pictures that it
/// names among `siblings` are put into it.
net::Response sandboxed_page(std::string_view utf8, const std::vector<mime::Attachment>& siblings);

}  // namespace hisp::web
