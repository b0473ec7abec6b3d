#pragma once

#include <openssl/cms.h>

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

/// RFC 5751 3.2, and the names from before it.
bool is_pkcs7_mime(std::string_view media_type);

}  // namespace hisp::smime
