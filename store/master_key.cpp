#include "store/master_key.h"

#include <openssl/evp.h>

#include "base/base64.h"
#include "base/crypto.h"
#include "base/error.h"
#include "base/files.h"
#include "base/openssl.h"
#include "base/text.h"
#include "base/unicode.h"

namespace hisp::store {
namespace {

constexpr std::size_t key_size = 32;
constexpr std::size_t salt_size = 12;
constexpr std::size_t nonce_size = 12;
constexpr std::size_t header_size = salt_size + nonce_size;
constexpr std::size_t tag_size = 16;

enum class Direction { Decrypt = 0, Encrypt = 1 };

// Returns a random salt and nonce. Drawing 24 bytes costs as much as a few thousand, and they are
// not secret, so they come from a stock.
std::string fresh_header() {
    thread_local std::string stock;
    if (stock.empty()) {
        stock = random_bytes(128 * header_size);
    }
    auto header = stock.substr(stock.size() - header_size);
    stock.resize(stock.size() - header_size);
    return header;
}

// The cipher context is reused, because setting one up takes longer than encrypting a record.
EVP_CIPHER_CTX* gcm_of_this_thread() {
    thread_local const auto state = [] {
        Handle<EVP_CIPHER_CTX, EVP_CIPHER_CTX_free> made(EVP_CIPHER_CTX_new());
        ensure(made && EVP_EncryptInit_ex2(made.get(), EVP_aes_256_gcm(), nullptr, nullptr,
                                           nullptr) == 1,
               "setting up AES-GCM");
        return made;
    }();
    return state.get();
}

class Gcm {
public:
    // NIST SP 800-38D 8.3 allows a key 2^32 random nonces, which a busy HISP would reach, so each
    // value has a key of its own.
    Gcm(std::string_view master, std::string_view header, std::string_view context,
        Direction direction) {
        const auto key = hmac_sha256(master, "value:" + std::string(header.substr(0, salt_size)));
        ensure(
            EVP_CipherInit_ex2(state_, nullptr, as_bytes(key), as_bytes(header.substr(salt_size)),
                               static_cast<int>(direction), nullptr) == 1,
            "starting AES-GCM");
        update(context, nullptr);
    }

    void update(std::string_view in, unsigned char* out) {
        int size = 0;
        ensure(in.empty() || EVP_CipherUpdate(state_, out, &size, as_bytes(in),
                                              static_cast<int>(in.size())) == 1,
               "AES-GCM");
    }

    bool finish() {
        int size = 0;
        unsigned char unused = 0;
        return EVP_CipherFinal_ex(state_, &unused, &size) == 1;
    }

    bool exchange_tag(int operation, void* tag) {
        return EVP_CIPHER_CTX_ctrl(state_, operation, tag_size, tag) == 1;
    }

private:
    EVP_CIPHER_CTX* state_ = gcm_of_this_thread();
};

}  // namespace

MasterKey MasterKey::generate() {
    return MasterKey(random_bytes(key_size));
}

MasterKey MasterKey::load(const std::filesystem::path& file) {
    if (std::error_code error; !std::filesystem::exists(file, error) && !error) {
        throw Error(Reason::WrongMasterKey,
                    "The master key {} is missing. Put it back from your copy: the store cannot be "
                    "read without it.",
                    file.native());
    }
    auto bytes = base64_decode(decode_text_file(read_file(file)));
    if (!bytes || bytes->size() != key_size) {
        throw Error(Reason::WrongMasterKey, "{} is not a master key. Put it back from your copy.",
                    file.native());
    }
    return MasterKey(std::move(*bytes));
}

void MasterKey::save(const std::filesystem::path& file) const {
    create_file(file, base64_encode(bytes_) + '\n', Visibility::OwnerOnly);
}

std::string MasterKey::encrypt(std::string_view context, std::string_view plain) const {
    auto result = fresh_header();
    Gcm gcm(bytes_, result, context, Direction::Encrypt);
    result.resize(header_size + plain.size() + tag_size);
    gcm.update(plain, as_writable_bytes(result) + header_size);
    ensure(gcm.finish() &&
               gcm.exchange_tag(EVP_CTRL_AEAD_GET_TAG, &result[header_size + plain.size()]),
           "finishing AES-GCM");
    return result;
}

std::optional<std::string> MasterKey::decrypt(std::string_view context,
                                              std::string_view encrypted) const {
    if (encrypted.size() < header_size + tag_size) {
        return std::nullopt;
    }
    std::string plain(encrypted.size() - header_size - tag_size, '\0');
    std::string tag(encrypted.substr(header_size + plain.size()));
    Gcm gcm(bytes_, encrypted.substr(0, header_size), context, Direction::Decrypt);
    gcm.update(encrypted.substr(header_size, plain.size()), as_writable_bytes(plain));
    if (!gcm.exchange_tag(EVP_CTRL_AEAD_SET_TAG, tag.data()) || !gcm.finish()) {
        return std::nullopt;
    }
    return plain;
}

std::string MasterKey::passphrase_for(std::string_view purpose) const {
    return to_hex(hmac_sha256(bytes_, "passphrase:" + std::string(purpose)));
}

}  // namespace hisp::store
