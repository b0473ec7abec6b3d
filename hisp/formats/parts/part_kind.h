#pragma once

#include "base/names.h"
#include "mime/content.h"

/// What an attachment is.
namespace hisp::parts {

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

}  // namespace hisp::parts
