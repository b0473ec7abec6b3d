#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/summary.h"
#include "mime/content.h"

/// Whom a message is about. A patient is named by an identifier with its authority, as a CX: one
/// without could be anybody's.
namespace hisp::parts {

/// Reads a notification that came as SOAP, which is the DSUB door's to know.
using SoapReader =
    std::function<xds::Announcement(std::string_view bytes, const std::string& charset)>;

std::vector<std::string> patients_of(const xds::Item& item);

/// Those whom its C-CDAs, XDM packages and notifications name. What cannot be read names nobody.
std::vector<std::string> patients_in(std::string_view message, const SoapReader& read_soap);

/// Of a part whose kind is Notification.
xds::Announcement announcement_in(const mime::Attachment& part, const SoapReader& read_soap);

}  // namespace hisp::parts
