#pragma once

#include <openssl/cms.h>

#include "base/error.h"
#include "base/openssl.h"
#include "mime/entity.h"

/// What the files of this folder share.
namespace hisp::smime {

using Cms = Handle<CMS_ContentInfo, CMS_ContentInfo_free>;

/// The body of an entity without its transfer encoding, checked to be safe to parse.
std::string ber_in(const mime::Entity& entity);
Cms parse_cms(std::string_view ber);

/// One of OpenSSL's NIDs.
int type_of(const Cms& cms);

/// Of a structure that is not detached.
std::string_view content_of(const Cms& cms);

/// `part`, which lies within `whole`, in the memory of that.
std::string narrowed(std::string&& whole, std::string_view part);

Error not_encrypted();

/// The last fields of a sealed message, with the empty line after them (RFC 5751 3.3).
constexpr std::string_view envelope_fields =
    "Content-Type: application/pkcs7-mime; smime-type=enveloped-data;\r\n"
    " name=\"smime.p7m\"\r\n"
    "Content-Transfer-Encoding: base64\r\n"
    "Content-Disposition: attachment; filename=\"smime.p7m\"\r\n\r\n";

}  // namespace hisp::smime
