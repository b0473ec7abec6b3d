#include "smime/envelope.h"

#include <algorithm>

#include "base/crypto.h"
#include "mime/parameters.h"
#include "smime/ber.h"

namespace hisp::smime {
namespace {

bool is_aes_cbc(int cipher) {
    return cipher == NID_aes_128_cbc || cipher == NID_aes_192_cbc || cipher == NID_aes_256_cbc;
}

/// Returns the digest of a decrypted block of zeros, which tells keys apart without revealing them.
std::string key_check_value(const EVP_CIPHER_CTX* cipher) {
    const Handle<EVP_CIPHER_CTX, EVP_CIPHER_CTX_free> copy(EVP_CIPHER_CTX_new());
    const std::string zeros(EVP_MAX_IV_LENGTH * 8UL, '\0');
    std::string block(EVP_MAX_BLOCK_LENGTH * 2UL, '\0');
    int size = 0;
    ensure(copy && EVP_CIPHER_CTX_copy(copy.get(), cipher) == 1 &&
               EVP_DecryptInit_ex2(copy.get(), nullptr, nullptr, as_bytes(zeros), nullptr) == 1 &&
               EVP_CIPHER_CTX_set_padding(copy.get(), 0) == 1 &&
               EVP_DecryptUpdate(copy.get(), as_writable_bytes(block), &size, as_bytes(zeros),
                                 16) == 1,
           "checking a key");
    return sha256(block);
}

// OpenSSL sets the cipher up, with a random key if the real one did not unwrap (RFC 3218 2.3.2).
bool decrypt_in_place(const Cms& cms, Decrypted& result) {
    auto& bytes = result.entity;
    const Bio decrypting(CMS_dataInit(cms.get(), nullptr));
    EVP_CIPHER_CTX* cipher = nullptr;
    if (!decrypting || BIO_get_cipher_ctx(decrypting.get(), &cipher) != 1) {
        return false;
    }
    result.key_check_value = key_check_value(cipher);
    auto* data = as_writable_bytes(bytes);
    int most = 0;
    int rest = 0;
    const bool decrypted =
        EVP_DecryptUpdate(cipher, data, &most, data, static_cast<int>(bytes.size())) == 1 &&
        EVP_DecryptFinal_ex(cipher, data + most, &rest) == 1;
    bytes.resize(static_cast<std::size_t>(most) + static_cast<std::size_t>(rest));
    return decrypted;
}

}  // namespace

bool is_clear_signed(const mime::Entity& message) {
    return mime::content_type(message).value() == "multipart/signed";
}

Envelope::Envelope(const mime::Entity& message) {
    auto split = split_off_content(envelope_in(message));
    cms_ = parse_cms(split.without_content);
    if (split.encrypted.empty()) {
        throw not_encrypted();
    }
    encrypted_ = std::move(split.encrypted);
    cipher_ = split.cipher;
}

void Envelope::require_strength(certs::Strength strength) const {
    const bool tolerated = cipher_ == NID_des_ede3_cbc && strength == certs::Strength::Legacy;
    if (!is_aes_cbc(cipher_) && !is_aes_gcm(cipher_) && !tolerated) {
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

Decrypted Envelope::decrypt(const certs::Identities& identities, certs::Strength strength) && {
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
    Decrypted result{std::move(encrypted_)};
    // Without the certificate, OpenSSL would try the key on every RecipientInfo and might report a
    // false success.
    if (CMS_decrypt_set1_pkey(cms_.get(), ours->key.get(), ours->certificate.get()) != 1 ||
        !decrypt_in_place(cms_, result)) {
        throw Error(Reason::DecryptionFailed,
                    "The message does not decrypt ({}). It was damaged or altered.",
                    take_openssl_error());
    }
    return result;
}

}  // namespace hisp::smime
