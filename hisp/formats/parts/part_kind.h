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

/// The number of leading bytes that is enough to recognise every kind except a zip.
constexpr std::size_t sniff_bytes = std::size_t{64} * 1024;

/// Classifies a part by its content where possible, because names and media types are often wrong.
PartKind kind_of(const mime::Attachment& part);

/// Returns the media type of a PNG, JPEG or GIF, in which nothing can run. It is empty for any
/// other bytes.
std::string_view image_type_of(std::string_view bytes);

}  // namespace hisp::parts
