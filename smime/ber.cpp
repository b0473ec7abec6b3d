#include "smime/ber.h"

#include <cstring>
#include <utility>

#include <openssl/asn1.h>
#include <openssl/err.h>
#include <openssl/objects.h>

#include "base/error.h"
#include "base/openssl.h"
#include "smime/der.h"

namespace hisp::smime {
namespace {

using der::element;
using der::Tag;

/// The flags in the return value of ASN1_get_object().
constexpr int broken = 0x80;
constexpr int indefinite = 0x01;

class Cursor {
public:
    struct Header {
        int form = broken;
        long length = 0;
        int tag = 0;
        int tag_class = 0;

        bool is_end_mark() const { return tag_class == V_ASN1_UNIVERSAL && tag == V_ASN1_EOC; }
    };

    explicit Cursor(std::string_view ber) : next_(as_bytes(ber)), end_(next_ + ber.size()) {}

    /// Consumes the next element and returns a cursor over its content.
    Cursor inside() {
        Cursor inner(take());
        inner.read_header();
        return inner;
    }

    /// Consumes the next element and returns all of it, or an empty view if there is none.
    std::string_view take() {
        const auto* start = next_;
        int unclosed = 0;
        do {
            const auto header = read_header();
            unclosed += (header.form & indefinite) - (header.is_end_mark() ? 1 : 0);
            if ((header.form & broken) != 0 || unclosed < 0) {
                next_ = end_;
                return {};
            }
            next_ += header.length;
        } while (unclosed > 0);
        return as_text(start, static_cast<std::size_t>(next_ - start));
    }

    /// Consumes and returns the next element only if it is constructed and has the tag [number].
    std::string_view take_if_tagged(int number) {
        const bool present =
            next_ < end_ && *next_ == (V_ASN1_CONTEXT_SPECIFIC | V_ASN1_CONSTRUCTED | number);
        return present ? take() : std::string_view();
    }

    /// Returns the next piece of a string that may be constructed (X.690 8.7.3), or an empty view
    /// after the last.
    std::string_view take_piece() {
        for (auto header = read_header(); (header.form & broken) == 0; header = read_header()) {
            if ((header.form & V_ASN1_CONSTRUCTED) == 0 && header.length > 0) {
                return as_text(std::exchange(next_, next_ + header.length),
                               static_cast<std::size_t>(header.length));
            }
        }
        return {};
    }

private:
    Header read_header() {
        Header header;
        if (next_ < end_) {
            header.form = ASN1_get_object(&next_, &header.length, &header.tag, &header.tag_class,
                                          end_ - next_);
            if ((header.form & broken) != 0) {
                ERR_clear_error();
                next_ = end_;
            }
        }
        return header;
    }

    const unsigned char* next_;
    const unsigned char* end_;
};

class StructureCheck {
public:
    // Streamed content comes as a long row of octet strings; nothing else is numerous.
    explicit StructureCheck(std::size_t size) : pieces_left_(1000 + size / 64) {}

    /// Checks and skips one element. Returns false if it was an end-of-contents mark.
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

std::string joined(std::initializer_list<std::string_view> items) {
    std::string result;
    for (const auto item : items) {
        result += item;
    }
    return result;
}

/// Moves the octets of `string`, which lies within `buffer`, to the buffer's front, and drops the
/// rest of the buffer.
void keep_only_octets(std::string& buffer, std::string_view string) {
    std::size_t size = 0;
    Cursor pieces(string);
    for (auto piece = pieces.take_piece(); !piece.empty(); piece = pieces.take_piece()) {
        std::memmove(buffer.data() + size, piece.data(), piece.size());
        size += piece.size();
    }
    buffer.resize(size);
}

/// The fields of EnvelopedData without the content (RFC 5652 6.1). AuthEnvelopedData differs only
/// in its last fields (RFC 5083 2.1).
struct EnvelopeFields {
    int type;
    std::string version;
    std::string recipient_infos;
    std::string content_type;
    std::string algorithm;
    std::string last;
};

// A GCM tag has 12 to 16 bytes (RFC 5084 3.2), but OpenSSL would accept one of any length.
void require_tag(bool is_there, std::size_t size) {
    if (!is_there || size < 12 || size > 16) {
        throw Error(Reason::MalformedEnvelope,
                    "The AES-GCM data has no tag of a valid length. Seal it again.");
    }
}

// Bouncy Castle puts AES-GCM into EnvelopedData, with the tag at the end of the content. OpenSSL
// reads it only as AuthEnvelopedData.
void make_authenticated(EnvelopeFields& fields, std::string& encrypted) {
    // RFC 5084 3.2: the nonce, then the length of the tag unless that is 12.
    auto algorithm = Cursor(fields.algorithm).inside();
    const auto identifier = algorithm.take();
    auto parameters = algorithm.inside();
    const auto nonce = parameters.take();
    const auto length = parameters.take();
    const std::size_t tag_size =
        length.size() == 3 ? static_cast<unsigned char>(length.back()) : 12;
    require_tag(encrypted.size() >= tag_size, tag_size);
    fields.type = NID_id_smime_ct_authEnvelopedData;
    fields.version = der::small_integer(0);
    fields.algorithm =
        element(Tag::Sequence,
                joined({identifier,
                        element(Tag::Sequence, joined({nonce, der::small_integer(tag_size)}))}));
    fields.last =
        element(Tag::OctetString, std::string_view(encrypted).substr(encrypted.size() - tag_size));
    encrypted.resize(encrypted.size() - tag_size);
}

}  // namespace

void check_ber_limits(std::string_view ber) {
    const auto* next = as_bytes(ber);
    StructureCheck(ber.size()).pass(next, next + ber.size(), 0);
}

std::string_view after_first_element(std::string_view ber) {
    return ber.substr(Cursor(ber).take().size());
}

bool is_aes_gcm(int cipher) {
    return cipher == NID_aes_128_gcm || cipher == NID_aes_192_gcm || cipher == NID_aes_256_gcm;
}

SplitEnvelope split_off_content(std::string envelope) {
    auto outer = Cursor(envelope).inside();
    EnvelopeFields fields{.type = nid_of(outer.take())};
    if (fields.type != NID_pkcs7_enveloped && fields.type != NID_id_smime_ct_authEnvelopedData) {
        return {std::move(envelope)};
    }
    auto cursor = outer.inside().inside();
    fields.version = cursor.take();
    cursor.take_if_tagged(0);  // originatorInfo
    fields.recipient_infos = cursor.take();
    auto content = cursor.inside();
    fields.content_type = content.take();
    fields.algorithm = content.take();
    for (auto field = cursor.take(); !field.empty(); field = cursor.take()) {
        fields.last += field;
    }
    keep_only_octets(envelope, content.take());

    const int cipher = nid_of(Cursor(fields.algorithm).inside().take());
    if (fields.type == NID_pkcs7_enveloped && is_aes_gcm(cipher)) {
        make_authenticated(fields, envelope);
    } else if (fields.type == NID_id_smime_ct_authEnvelopedData) {
        Cursor last(fields.last);
        last.take_if_tagged(1);  // authAttrs
        const auto mac = last.take();
        require_tag(is_aes_gcm(cipher) && mac.starts_with(static_cast<char>(Tag::OctetString)),
                    Cursor(mac).take_piece().size());
    }
    const auto content_info = element(Tag::Sequence, fields.content_type + fields.algorithm);
    return {der::content_info(fields.type,
                              fields.version + fields.recipient_infos + content_info + fields.last),
            std::move(envelope), cipher};
}

SplitSignature split_signed_data(std::string_view signed_data, std::size_t at_most) {
    auto outer = Cursor(signed_data).inside();
    if (nid_of(outer.take()) != NID_pkcs7_signed) {
        return {std::string(signed_data)};
    }
    auto cursor = outer.inside().inside();
    const auto version = cursor.take();
    const auto digest_algorithms = cursor.take();
    const auto content = cursor.take();
    auto certificates = Cursor(cursor.take_if_tagged(0)).inside();
    cursor.take_if_tagged(1);  // crls
    SplitSignature split{der::content_info(
        NID_pkcs7_signed, joined({version, digest_algorithms, content, element(Tag::Set, "")}))};
    const auto no_content = element(Tag::Sequence, Cursor(content).inside().take());
    auto signers = cursor.inside();
    for (auto one = signers.take(); !one.empty() && split.signers.size() <= at_most;
         one = signers.take()) {
        // RFC 5652 5.3: the digest algorithm follows the version and the name of the certificate.
        auto fields = Cursor(one).inside();
        fields.take();
        fields.take();
        split.signers.push_back(
            der::content_info(NID_pkcs7_signed, joined({version, element(Tag::Set, fields.take()),
                                                        no_content, element(Tag::Set, one)})));
    }
    for (auto one = certificates.take(); !one.empty() && split.certificates.size() <= at_most;
         one = certificates.take()) {
        split.certificates.push_back(one);
    }
    return split;
}

}  // namespace hisp::smime
