#include "smime/envelope.h"

#include <algorithm>

#include <openssl/err.h>

#include "mime/parameters.h"

namespace hisp::smime {
namespace {

/// Steps through BER that OpenSSL has accepted, to reach a field for which it has no getter.
class BerCursor {
public:
    explicit BerCursor(std::string_view ber) : next_(as_bytes(ber)), end_(next_ + ber.size()) {}

    BerCursor& enter() {
        long length = 0;
        int tag = 0;
        int tag_class = 0;
        ASN1_get_object(&next_, &length, &tag, &tag_class, end_ - next_);
        return *this;
    }

    BerCursor& skip() {
        const Handle<ASN1_TYPE, ASN1_TYPE_free> skipped(
            d2i_ASN1_TYPE(nullptr, &next_, end_ - next_));
        return *this;
    }

    BerCursor& skip_if_tagged() {
        const bool tagged = next_ < end_ && (*next_ & V_ASN1_PRIVATE) == V_ASN1_CONTEXT_SPECIFIC;
        return tagged ? skip() : *this;
    }

    int read_nid() {
        const Handle<ASN1_OBJECT, ASN1_OBJECT_free> object(
            d2i_ASN1_OBJECT(nullptr, &next_, end_ - next_));
        ERR_clear_error();
        return OBJ_obj2nid(object.get());
    }

private:
    const unsigned char* next_;
    const unsigned char* end_;
};

// RFC 5652 3 and 6.1; RFC 5083 2.1 begins alike.
int content_cipher(std::string_view ber) {
    BerCursor cursor(ber);
    cursor.enter().skip().enter();                  // ContentInfo: contentType, content
    cursor.enter().skip().skip_if_tagged().skip();  // version, originatorInfo, recipientInfos
    cursor.enter().skip();                          // EncryptedContentInfo: contentType
    return cursor.enter().read_nid();
}

}  // namespace

bool looks_sealed(const mime::Entity& message) {
    return is_pkcs7_mime(mime::content_type(message).value());
}

bool is_clear_signed(const mime::Entity& message) {
    return mime::content_type(message).value() == "multipart/signed";
}

Envelope::Envelope(const mime::Entity& message) {
    if (looks_sealed(message)) {
        const auto ber = ber_in(message);
        cms_ = parse_cms(ber);
        if (type_of(cms_) == NID_pkcs7_enveloped ||
            type_of(cms_) == NID_id_smime_ct_authEnvelopedData) {
            cipher_ = content_cipher(ber);
            return;
        }
    }
    throw Error(Reason::NotEncrypted, "The message is not encrypted. Sign it, then encrypt it.");
}

void Envelope::require_strength(certs::Strength strength) const {
    const bool cbc =
        cipher_ == NID_aes_128_cbc || cipher_ == NID_aes_192_cbc || cipher_ == NID_aes_256_cbc;
    const bool gcm =
        cipher_ == NID_aes_128_gcm || cipher_ == NID_aes_192_gcm || cipher_ == NID_aes_256_gcm;
    const bool tolerated = cipher_ == NID_des_ede3_cbc && strength == certs::Strength::Legacy;
    if (!cbc && !gcm && !tolerated) {
        throw Error(Reason::WeakAlgorithm,
                    "The message is encrypted with {}. The sender has to use AES.",
                    OBJ_nid2ln(cipher_));
    }
}

bool Envelope::is_for(const certs::Certificate& certificate) const {
    const auto* infos = CMS_get0_RecipientInfos(cms_.get());
    for (int index = 0; index < sk_CMS_RecipientInfo_num(infos); ++index) {
        CMS_RecipientInfo* info = sk_CMS_RecipientInfo_value(infos, index);
        if (CMS_RecipientInfo_type(info) == CMS_RECIPINFO_TRANS &&
            CMS_RecipientInfo_ktri_cert_cmp(info, certificate.get()) == 0) {
            return true;
        }
    }
    return false;
}

std::string Envelope::decrypt(const certs::Identities& identities, certs::Strength strength) && {
    require_strength(strength);
    const auto ours = std::ranges::find_if(
        identities, [&](const certs::Identity& identity) { return is_for(identity.certificate); });
    if (ours == identities.end()) {
        throw Error(Reason::NoDecryptionKey,
                    "The message is encrypted to a certificate whose key the recipient does not "
                    "hold. The sender has to fetch the current certificates.");
    }
    if (const auto refusal = certs::check_key_strength(ours->certificate, strength)) {
        throw Error(*refusal);
    }
    // Without the certificate OpenSSL tries the key on every recipient, and may "succeed".
    const auto out = writing_bio();
    if (CMS_decrypt(cms_.get(), ours->key.get(), ours->certificate.get(), nullptr, out.get(),
                    CMS_BINARY) != 1) {
        throw Error(Reason::DecryptionFailed,
                    "The message does not decrypt ({}). It was damaged or altered.",
                    take_openssl_error());
    }
    cms_.reset();
    return std::string(contents(out));
}

}  // namespace hisp::smime
