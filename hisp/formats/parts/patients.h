#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/summary.h"
#include "mime/content.h"

/// This file finds the patients whom a message is about. A patient is named by an identifier with
/// its authority, as an HL7 v2 CX, because an identifier alone could be anybody's.
namespace hisp::parts {

/// Reads a notification that arrived as SOAP. The DSUB door supplies this function.
using SoapReader =
    std::function<xds::Announcement(std::string_view bytes, const std::string& charset)>;

std::vector<std::string> patients_of(const xds::Item& item);

/// Lists the patients whom a message's C-CDAs, XDM packages and notifications name. A part that
/// cannot be read is skipped.
std::vector<std::string> patients_in(std::string_view message, const SoapReader& read_soap);

/// Reads the announcement in a part whose kind is Notification.
xds::Announcement announcement_in(const mime::Attachment& part, const SoapReader& read_soap);

}  // namespace hisp::parts
