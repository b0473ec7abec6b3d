#pragma once

#include <openssl/cms.h>

#include "base/error.h"
#include "base/openssl.h"
#include "mime/entity.h"

/// The CMS helpers that the files of smime/ share.
namespace hisp::smime {

using Cms = Handle<CMS_ContentInfo, CMS_ContentInfo_free>;

/// Returns the body of `entity` without its transfer encoding, checked to be safe to parse as BER.
std::string ber_in(const mime::Entity& entity);
Cms parse_cms(std::string_view ber);

/// Returns the content type of `cms`, as an OpenSSL NID.
int type_of(const Cms& cms);

/// Returns the content inside `cms`, which must not be detached.
std::string_view content_of(const Cms& cms);

/// Shrinks `whole` to `part`, which lies within it, without allocating.
std::string narrowed(std::string&& whole, std::string_view part);

Error not_encrypted();

/// The last fields of a sealed message, with the empty line after them (RFC 5751 3.3).
constexpr std::string_view envelope_fields =
    "Content-Type: application/pkcs7-mime; smime-type=enveloped-data;\r\n"
    " name=\"smime.p7m\"\r\n"
    "Content-Transfer-Encoding: base64\r\n"
    "Content-Disposition: attachment; filename=\"smime.p7m\"\r\n\r\n";

}  // namespace hisp::smime
