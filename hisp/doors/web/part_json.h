#pragma once

#include <boost/json/object.hpp>

#include "base/names.h"
#include "hisp/formats/parts/part_kind.h"
#include "mime/content.h"

/// How an attachment is handed to a browser.
namespace hisp::web {

/// The value of Content-Disposition that has it saved under that name.
std::string as_download(std::string_view name);

boost::json::object part_json(const mime::Attachment& part, std::uint64_t size,
                              const std::string& href);

/// One without a name gets one by its type.
std::string file_name_of(const mime::Attachment& part);

/// `href` with the number of a part is where that part is.
boost::json::object content_json(const mime::Content& content, const std::string& href);

}  // namespace hisp::web
