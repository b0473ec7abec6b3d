#pragma once

#include <string>

#include <openssl/evp.h>

#include "base/openssl.h"
#include "base/source.h"

namespace hisp::smime {

/// All that a sealed message has beyond the message itself. With that message it gives the very
/// same bytes again, and takes no RSA. It is as secret as the message.
struct Sealing {
    static constexpr std::size_t key_size = 32;
    static constexpr std::size_t block_size = 16;

    std::string outer_headers;
    /// The envelope up to its encrypted content.
    std::string envelope_start;
    std::string key;
    std::string iv;
    /// The signed entity on either side of the message.
    std::string before;
    std::string after;
    /// How many bytes at the start of the message are left out, because `before` ends in other
    /// headers.
    std::size_t skipped = 0;

    std::size_t encrypted_size(std::size_t message_size) const;

    /// Each member as its size in decimal, a colon and its bytes; then any `skipped` in decimal.
    std::string pack() const;
    static Sealing unpack(std::string_view packed);
};

/// A sealed message. Piece 0 is its header block.
class SealedSource final : public Source {
public:
    /// `message` is the one that was prepared for, and must outlive this.
    SealedSource(Sealing sealing, Source& message)
        : sealing_(std::move(sealing)), message_(message) {}

    std::size_t size() const override;
    std::string_view piece(std::size_t number) override;

private:
    void start();
    void encrypt(std::string_view plain);
    void finish();

    Sealing sealing_;
    Source& message_;
    Handle<EVP_CIPHER_CTX, EVP_CIPHER_CTX_free> cipher_{EVP_CIPHER_CTX_new()};
    std::size_t pieces_read_ = 0;
    std::size_t left_to_skip_ = 0;
    bool finished_ = false;
    /// Of the envelope, what is not encoded yet.
    std::string unencoded_;
    std::string lines_;
};

}  // namespace hisp::smime
