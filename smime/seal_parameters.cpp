#include "smime/seal_parameters.h"

#include <algorithm>
#include <array>

#include "base/base64.h"
#include "base/text.h"

namespace hisp::smime {
namespace {

constexpr std::array members{&SealParameters::outer_headers, &SealParameters::envelope_start,
                             &SealParameters::key,           &SealParameters::iv,
                             &SealParameters::before,        &SealParameters::after};

}  // namespace

// RFC 5652 6.3: there is always padding.
std::size_t SealParameters::encrypted_size(std::size_t message_size) const {
    return ((before.size() + message_size - skipped + after.size()) / block_size + 1) * block_size;
}

std::string SealParameters::pack() const {
    std::string packed;
    for (const auto member : members) {
        packed += std::to_string((this->*member).size()) + ':' + this->*member;
    }
    return packed + (skipped > 0 ? std::to_string(skipped) : "");
}

SealParameters SealParameters::unpack(std::string_view packed) {
    SealParameters sealing;
    for (const auto member : members) {
        const auto [digits, rest] = cut(packed, ':');
        const auto size = parse_unsigned(digits).value();
        sealing.*member = rest.substr(0, size);
        packed = rest.substr(size);
    }
    sealing.skipped = parse_unsigned(packed).value_or(0);
    return sealing;
}

std::size_t SealedSource::size() const {
    return sealing_.outer_headers.size() +
           base64_lines_size(sealing_.envelope_start.size() +
                             sealing_.encrypted_size(message_.size()));
}

std::string_view SealedSource::piece(std::size_t number) {
    if (number == 0) {
        start();
        return sealing_.outer_headers;
    }
    lines_.clear();
    while (lines_.empty() && !finished_) {
        const auto plain = message_.piece(pieces_read_++);
        const auto skipping = std::min(left_to_skip_, plain.size());
        left_to_skip_ -= skipping;
        plain.empty() ? finish() : encrypt(plain.substr(skipping));
        const auto usable =
            unencoded_.size() - (finished_ ? 0 : unencoded_.size() % base64_line_bytes);
        append_base64_lines(lines_, std::string_view(unencoded_).substr(0, usable));
        unencoded_.erase(0, usable);
    }
    return lines_;
}

void SealedSource::start() {
    static const Handle<EVP_CIPHER, EVP_CIPHER_free> aes(
        EVP_CIPHER_fetch(nullptr, "AES-256-CBC", nullptr));
    ensure(cipher_ && sealing_.key.size() == SealParameters::key_size &&
               sealing_.iv.size() == SealParameters::block_size &&
               EVP_EncryptInit_ex2(cipher_.get(), aes.get(), as_bytes(sealing_.key),
                                   as_bytes(sealing_.iv), nullptr) == 1,
           "starting AES");
    pieces_read_ = 0;
    left_to_skip_ = sealing_.skipped;
    finished_ = false;
    unencoded_ = sealing_.envelope_start;
    encrypt(sealing_.before);
}

void SealedSource::encrypt(std::string_view plain) {
    const auto held = unencoded_.size();
    unencoded_.resize(held + plain.size() + SealParameters::block_size);
    int size = 0;
    ensure(EVP_EncryptUpdate(cipher_.get(), as_writable_bytes(unencoded_) + held, &size,
                             as_bytes(plain), static_cast<int>(plain.size())) == 1,
           "encrypting");
    unencoded_.resize(held + static_cast<std::size_t>(size));
}

void SealedSource::finish() {
    encrypt(sealing_.after);
    const auto held = unencoded_.size();
    unencoded_.resize(held + SealParameters::block_size);
    int size = 0;
    ensure(EVP_EncryptFinal_ex(cipher_.get(), as_writable_bytes(unencoded_) + held, &size) == 1,
           "padding");
    finished_ = true;
}

}  // namespace hisp::smime
