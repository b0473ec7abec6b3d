#pragma once

#include <boost/json/object.hpp>

#include "base/names.h"
#include "hisp/formats/parts/part_kind.h"
#include "mime/content.h"

/// This file describes attachments to a browser.
namespace hisp::web {

/// Returns the Content-Disposition that makes a browser save a file as `name`.
std::string as_download(std::string_view name);

boost::json::object part_json(const mime::Attachment& part, std::uint64_t size,
                              const std::string& href);

/// Returns a safe file name for a part. A part without a name is named after its media type.
std::string file_name_of(const mime::Attachment& part);

/// Writes a message's text and lists its parts. A part's URL is `href` followed by its number.
boost::json::object content_json(const mime::Content& content, const std::string& href);

}  // namespace hisp::web
