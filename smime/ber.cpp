#include "smime/ber.h"

#include <openssl/asn1.h>
#include <openssl/err.h>
#include <openssl/objects.h>

#include "base/error.h"
#include "base/openssl.h"

namespace hisp::smime {
namespace {

class Cursor {
public:
    explicit Cursor(std::string_view ber) : next_(as_bytes(ber)), end_(next_ + ber.size()) {}

    Cursor& enter() {
        long length = 0;
        int tag = 0;
        int tag_class = 0;
        ASN1_get_object(&next_, &length, &tag, &tag_class, end_ - next_);
        return *this;
    }

    /// The next element, whole. Empty if there is none.
    std::string take() {
        const auto* start = next_;
        const Handle<ASN1_TYPE, ASN1_TYPE_free> element(
            d2i_ASN1_TYPE(nullptr, &next_, end_ - next_));
        ERR_clear_error();
        return {start, next_};
    }

    bool next_is_tagged() const {
        return next_ < end_ && (*next_ & V_ASN1_PRIVATE) == V_ASN1_CONTEXT_SPECIFIC;
    }

private:
    const unsigned char* next_;
    const unsigned char* end_;
};

struct Fields {
    std::string recipient_infos;
    std::string content_type;
    std::string algorithm;
};

// RFC 5652 3 and 6.1; RFC 5083 2.1 begins alike.
Fields read_fields(std::string_view envelope) {
    Cursor cursor(envelope);
    cursor.enter().take();          // contentType
    cursor.enter().enter().take();  // version
    if (cursor.next_is_tagged()) {
        cursor.take();  // originatorInfo
    }
    return {.recipient_infos = cursor.take(),
            .content_type = cursor.enter().take(),
            .algorithm = cursor.take()};
}

std::string element(int tag, std::string_view content, int tag_class = V_ASN1_UNIVERSAL,
                    bool constructed = false) {
    const auto length = static_cast<int>(content.size());
    std::string header(static_cast<std::size_t>(ASN1_object_size(0, length, tag) - length), '\0');
    auto* out = as_writable_bytes(header);
    ASN1_put_object(&out, constructed ? 1 : 0, length, tag, tag_class);
    return header.append(content);
}

std::string sequence(std::string_view content) {
    return element(V_ASN1_SEQUENCE, content, V_ASN1_UNIVERSAL, true);
}

std::string small_integer(std::size_t value) {
    return element(V_ASN1_INTEGER, std::string(1, static_cast<char>(value)));
}

}  // namespace

int content_cipher(std::string_view envelope) {
    const auto identifier = Cursor(read_fields(envelope).algorithm).enter().take();
    const auto* next = as_bytes(identifier);
    const Handle<ASN1_OBJECT, ASN1_OBJECT_free> object(
        d2i_ASN1_OBJECT(nullptr, &next, static_cast<long>(identifier.size())));
    return OBJ_obj2nid(object.get());
}

std::string as_authenticated_envelope(std::string_view envelope, std::string_view ciphertext) {
    const auto fields = read_fields(envelope);
    // RFC 5084 3.2: the nonce, then the length of the tag unless that is 12.
    Cursor algorithm(fields.algorithm);
    const auto identifier = algorithm.enter().take();
    const auto nonce = algorithm.enter().take();
    const auto length = algorithm.take();
    const std::size_t tag_size =
        length.size() == 3 ? static_cast<unsigned char>(length.back()) : 12;
    if (tag_size < 12 || tag_size > 16 || ciphertext.size() < tag_size) {
        throw Error(Reason::MalformedEnvelope,
                    "The AES-GCM data has no tag of a valid length. Seal it again.");
    }
    const auto tag_start = ciphertext.size() - tag_size;
    const auto content = sequence(
        fields.content_type + sequence(identifier + sequence(nonce + small_integer(tag_size))) +
        element(0, ciphertext.substr(0, tag_start), V_ASN1_CONTEXT_SPECIFIC));
    const auto data = sequence(small_integer(0) + fields.recipient_infos + content +
                               element(V_ASN1_OCTET_STRING, ciphertext.substr(tag_start)));
    return sequence(to_der(OBJ_nid2obj(NID_id_smime_ct_authEnvelopedData), i2d_ASN1_OBJECT) +
                    element(0, data, V_ASN1_CONTEXT_SPECIFIC, true));
}

}  // namespace hisp::smime
