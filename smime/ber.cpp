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
        if (next_ < end_) {
            ASN1_get_object(&next_, &length, &tag, &tag_class, end_ - next_);
        }
        return *this;
    }

    /// The next element, whole. Empty if there is none.
    std::string_view take() {
        if (next_ == end_) {
            return {};
        }
        const auto* start = next_;
        const Handle<ASN1_TYPE, ASN1_TYPE_free> element(
            d2i_ASN1_TYPE(nullptr, &next_, end_ - next_));
        ERR_clear_error();
        return as_text(start, static_cast<std::size_t>(next_ - start));
    }

    /// As take(), for an optional element that is constructed and has the tag [number].
    std::string_view take_if_tagged(int number) {
        const bool present =
            next_ < end_ && *next_ == (V_ASN1_CONTEXT_SPECIFIC | V_ASN1_CONSTRUCTED | number);
        return present ? take() : std::string_view();
    }

private:
    const unsigned char* next_;
    const unsigned char* end_;
};

class StructureCheck {
public:
    // Streamed content comes as a long row of octet strings; nothing else is numerous.
    explicit StructureCheck(std::size_t size) : pieces_left_(1000 + size / 64) {}

    /// Passes over one element. False if that was an end-of-contents mark.
    bool pass(const unsigned char*& next, const unsigned char* end, int depth) {
        long length = 0;
        int tag = 0;
        int tag_class = 0;
        const int form =
            next < end ? ASN1_get_object(&next, &length, &tag, &tag_class, end - next) : broken;
        const bool universal = tag_class == V_ASN1_UNIVERSAL;
        auto& left = universal && tag == V_ASN1_OCTET_STRING ? pieces_left_ : others_left_;
        if ((form & broken) != 0 || depth > max_depth || left-- == 0) {
            ERR_clear_error();
            throw Error(
                Reason::MalformedEnvelope,
                "The S/MIME data is not valid CMS, or has too many elements. Seal it again.");
        }
        if ((form & indefinite) != 0) {
            while (pass(next, end, depth + 1)) {
            }
            return true;
        }
        const auto* content_end = next + length;
        while ((form & V_ASN1_CONSTRUCTED) != 0 && next < content_end) {
            pass(next, content_end, depth + 1);
        }
        next = content_end;
        return !universal || tag != V_ASN1_EOC;
    }

private:
    static constexpr int broken = 0x80;
    static constexpr int indefinite = 0x01;
    static constexpr int max_depth = 40;

    std::size_t pieces_left_;
    std::size_t others_left_ = 10'000;
};

int nid_of(std::string_view identifier) {
    const auto* next = as_bytes(identifier);
    const Handle<ASN1_OBJECT, ASN1_OBJECT_free> object(
        identifier.empty() ? nullptr
                           : d2i_ASN1_OBJECT(nullptr, &next, static_cast<long>(identifier.size())));
    ERR_clear_error();
    return OBJ_obj2nid(object.get());
}

struct Fields {
    std::string_view recipient_infos;
    std::string_view content_type;
    std::string_view algorithm;
};

// RFC 5652 3 and 6.1; RFC 5083 2.1 begins alike.
Fields read_fields(std::string_view envelope) {
    Cursor cursor(envelope);
    cursor.enter().take();          // contentType
    cursor.enter().enter().take();  // version
    cursor.take_if_tagged(0);       // originatorInfo
    return {.recipient_infos = cursor.take(),
            .content_type = cursor.enter().take(),
            .algorithm = cursor.take()};
}

std::string element(int tag, std::string_view content, int tag_class = V_ASN1_UNIVERSAL) {
    const auto length = static_cast<int>(content.size());
    std::string header(static_cast<std::size_t>(ASN1_object_size(0, length, tag) - length), '\0');
    auto* out = as_writable_bytes(header);
    ASN1_put_object(&out, 0, length, tag, tag_class);
    return header.append(content);
}

/// Of indefinite length (X.690 8.1.3.6), which saves measuring.
std::string constructed(char identifier, std::initializer_list<std::string_view> items) {
    std::string result{identifier, '\x80'};
    for (const auto item : items) {
        result += item;
    }
    return std::move(result.append(2, '\0'));
}

std::string sequence(std::initializer_list<std::string_view> items) {
    return constructed('\x30', items);
}

// RFC 5652 3
std::string content_info(std::string_view type, std::string_view content) {
    return sequence({type, constructed('\xA0', {content})});
}

std::string small_integer(std::size_t value) {
    return element(V_ASN1_INTEGER, std::string(1, static_cast<char>(value)));
}

}  // namespace

void require_modest_structure(std::string_view ber) {
    const auto* next = as_bytes(ber);
    StructureCheck(ber.size()).pass(next, next + ber.size(), 0);
}

int content_cipher(std::string_view envelope) {
    return nid_of(Cursor(read_fields(envelope).algorithm).enter().take());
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
        {fields.content_type, sequence({identifier, sequence({nonce, small_integer(tag_size)})}),
         element(0, ciphertext.substr(0, tag_start), V_ASN1_CONTEXT_SPECIFIC)});
    return content_info(to_der(OBJ_nid2obj(NID_id_smime_ct_authEnvelopedData), i2d_ASN1_OBJECT),
                        sequence({small_integer(0), fields.recipient_infos, content,
                                  element(V_ASN1_OCTET_STRING, ciphertext.substr(tag_start))}));
}

SplitSignature split_off_certificates(std::string_view signed_data, std::size_t at_most) {
    Cursor cursor(signed_data);
    const auto type = cursor.enter().take();
    if (nid_of(type) != NID_pkcs7_signed) {
        return {std::string(signed_data)};
    }
    const auto version = cursor.enter().enter().take();
    const auto digest_algorithms = cursor.take();
    const auto content = cursor.take();
    Cursor certificates(cursor.take_if_tagged(0));
    cursor.take_if_tagged(1);  // crls
    SplitSignature split{
        content_info(type, sequence({version, digest_algorithms, content, cursor.take()}))};
    for (auto der = certificates.enter().take();
         !der.empty() && split.certificates.size() <= at_most; der = certificates.take()) {
        split.certificates.push_back(der);
    }
    return split;
}

}  // namespace hisp::smime
