#include "smime/der.h"

#include <openssl/asn1.h>
#include <openssl/objects.h>

#include "base/openssl.h"

namespace hisp::smime::der {

std::string element(Tag tag, std::string_view content, std::size_t to_follow) {
    const auto length = static_cast<int>(content.size() + to_follow);
    std::string header(static_cast<std::size_t>(ASN1_object_size(0, length, 0) - length), '\0');
    auto* out = as_writable_bytes(header);
    ASN1_put_object(&out, 0, length, 0, 0);
    header.front() = static_cast<char>(tag);
    return std::move(header.append(content));
}

std::string small_integer(std::size_t value) {
    return element(Tag::Integer, std::string(1, static_cast<char>(value)));
}

std::string identifier(int nid) {
    return to_der(OBJ_nid2obj(nid), i2d_ASN1_OBJECT);
}

std::string content_info(int type, std::string_view content, std::size_t to_follow) {
    const auto fields = element(Tag::Sequence, content, to_follow);
    return element(Tag::Sequence, identifier(type) + element(Tag::ExplicitZero, fields, to_follow),
                   to_follow);
}

}  // namespace hisp::smime::der
