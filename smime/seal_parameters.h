#pragma once

#include <string>

#include <openssl/evp.h>

#include "base/openssl.h"
#include "base/source.h"

namespace hisp::smime {

/// The parameters of a sealed message: everything in it but the message itself. Together with
/// that message they reproduce the same bytes without any RSA operation. They are as secret
/// as the message.
struct SealParameters {
    static constexpr std::size_t key_size = 32;
    static constexpr std::size_t block_size = 16;

    std::string outer_headers;
    /// The DER of the envelope up to its encrypted content.
    std::string envelope_start;
    std::string key;
    std::string iv;
    /// The bytes of the multipart/signed entity before and after the message.
    std::string before;
    std::string after;
    /// How many bytes at the start of the message are left out, because `before` ends with headers
    /// that replace them.
    std::size_t skipped = 0;

    std::size_t encrypted_size(std::size_t message_size) const;

    /// Serialises each string member as its size in decimal, a colon and its bytes. `skipped`
    /// follows in decimal unless it is zero.
    std::string pack() const;
    static SealParameters unpack(std::string_view packed);
};

/// A sealed message that is encrypted piece by piece. Piece 0 is its header block.
class SealedSource final : public Source {
public:
    /// `message` must be the one that `sealing` was prepared for, and must outlive this object.
    SealedSource(SealParameters sealing, Source& message)
        : sealing_(std::move(sealing)), message_(message) {}

    std::size_t size() const override;
    std::string_view piece(std::size_t number) override;

private:
    void start();
    void encrypt(std::string_view plain);
    void finish();

    SealParameters sealing_;
    Source& message_;
    Handle<EVP_CIPHER_CTX, EVP_CIPHER_CTX_free> cipher_{EVP_CIPHER_CTX_new()};
    std::size_t pieces_read_ = 0;
    std::size_t left_to_skip_ = 0;
    bool finished_ = false;
    /// The bytes of the envelope that have not been encoded as base64 yet.
    std::string unencoded_;
    std::string lines_;
};

}  // namespace hisp::smime
