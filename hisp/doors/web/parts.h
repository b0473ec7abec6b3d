#pragma once

#include <boost/json/object.hpp>

#include "base/names.h"
#include "mime/content.h"

/// What an attachment is, and how it is handed to a browser.
namespace hisp::web {

enum class PartKind { Cda, Xdm, Zip, Notification, Message, Html, Image, Pdf, Text, Other };
inline const Names<PartKind> part_kind_names{
    {PartKind::Cda, "cda"},         {PartKind::Xdm, "xdm"},
    {PartKind::Zip, "zip"},         {PartKind::Notification, "notification"},
    {PartKind::Message, "message"}, {PartKind::Html, "html"},
    {PartKind::Image, "image"},     {PartKind::Pdf, "pdf"},
    {PartKind::Text, "text"},       {PartKind::Other, "other"}};

/// This much of its start tells every kind but a zip.
constexpr std::size_t telling_bytes = std::size_t{64} * 1024;

/// By its content where that tells, since names and types are often wrong.
PartKind kind_of(const mime::Attachment& part);

/// Of PNG, JPEG and GIF, in which nothing runs. Empty for anything else.
std::string_view image_type_of(std::string_view bytes);

/// The value of Content-Disposition that has it saved under that name.
std::string as_download(std::string_view name);

boost::json::object part_json(const mime::Attachment& part, std::uint64_t size,
                              const std::string& href);

/// One without a name gets one by its type.
std::string file_name_of(const mime::Attachment& part);

/// `href` with the number of a part is where that part is.
boost::json::object content_json(const mime::Content& content, const std::string& href);

}  // namespace hisp::web
