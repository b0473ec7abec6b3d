#include "smime/cms.h"

#include "base/error.h"
#include "mime/transfer_encoding.h"
#include "smime/ber.h"

namespace hisp::smime {

std::string ber_in(const mime::Entity& entity) {
    auto ber = mime::decode(entity.body(), mime::transfer_encoding(entity));
    if (!ber) {
        throw Error(Reason::MalformedEnvelope, "The S/MIME data has broken base64. Seal it again.");
    }
    check_ber_limits(*ber);
    return std::move(*ber);
}

Cms parse_cms(std::string_view ber) {
    const auto* next = as_bytes(ber);
    Cms cms(d2i_CMS_ContentInfo(nullptr, &next, static_cast<long>(ber.size())));
    if (!cms) {
        throw Error(Reason::MalformedEnvelope,
                    "The S/MIME data is not valid CMS ({}). Seal it again.", take_openssl_error());
    }
    return cms;
}

int type_of(const Cms& cms) {
    return OBJ_obj2nid(CMS_get0_type(cms.get()));
}

std::string_view content_of(const Cms& cms) {
    const ASN1_OCTET_STRING* content = *CMS_get0_content(cms.get());
    return as_text(ASN1_STRING_get0_data(content),
                   static_cast<std::size_t>(ASN1_STRING_length(content)));
}

std::string narrowed(std::string&& whole, std::string_view part) {
    const auto start = part.empty() ? 0 : static_cast<std::size_t>(part.data() - whole.data());
    whole.resize(start + part.size());
    return std::move(whole.erase(0, start));
}

Error not_encrypted() {
    return {Reason::NotEncrypted, "The message is not encrypted. Sign it, then encrypt it."};
}

}  // namespace hisp::smime
