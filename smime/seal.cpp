#include "smime/seal.h"

#include <array>

#include <fmt/core.h>
#include <openssl/rsa.h>

#include "base/base64.h"
#include "base/crypto.h"
#include "base/ids.h"
#include "base/text.h"
#include "certs/stack.h"
#include "mime/headers.h"
#include "mime/limits.h"
#include "mime/line_ends.h"
#include "smime/cms.h"
#include "smime/der.h"

namespace hisp::smime {
namespace {

using der::element;
using der::Tag;

// These are all the fields that a relay may see: no Subject and no Bcc.
constexpr std::array<std::string_view, 7> outer_fields{
    "From", "To", "Cc", "Date", "Message-ID", "In-Reply-To", "References"};

// Returns the message/rfc822 header (RFC 2046 5.2.1). The encoding `binary` tells a verifier to
// leave the line ends alone.
std::string_view wrapper_header(std::string_view message) {
    switch (mime::kind_of_data(message)) {
        case mime::DataKind::Binary:
            return "Content-Type: message/rfc822\r\nContent-Transfer-Encoding: binary\r\n\r\n";
        case mime::DataKind::EightBit:
            return "Content-Type: message/rfc822\r\nContent-Transfer-Encoding: 8bit\r\n\r\n";
        case mime::DataKind::SevenBit:
            break;
    }
    return "Content-Type: message/rfc822\r\n\r\n";
}

std::string detached_signature(std::initializer_list<std::string_view> content,
                               const certs::Identity& signer) {
    constexpr unsigned flags = CMS_BINARY | CMS_DETACHED | CMS_PARTIAL | CMS_NOSMIMECAP;
    const Cms cms(CMS_sign(nullptr, nullptr, certs::to_stack(signer.chain).get(), nullptr, flags));
    ensure(cms && CMS_add1_signer(cms.get(), signer.certificate.get(), signer.key.get(),
                                  EVP_sha256(), flags) != nullptr,
           "starting a signature");
    const Bio digest(CMS_dataInit(cms.get(), nullptr));
    for (const auto piece : content) {
        const auto size = static_cast<int>(piece.size());
        ensure(digest && BIO_write(digest.get(), piece.data(), size) == size, "hashing");
    }
    ensure(CMS_dataFinal(cms.get(), digest.get()) == 1, "signing");
    return to_der(cms.get(), i2d_CMS_ContentInfo);
}

// Writes the multipart/signed around the message (RFC 5751 3.4.3). `headers`, unless it is empty,
// replaces the first `sealing.skipped` bytes of the message.
void sign(SealParameters& sealing, std::string_view headers, std::string_view message,
          const certs::Identity& signer) {
    const auto boundary = "signed-" + unguessable_id();
    const auto wrapper = std::string(wrapper_header(message)).append(headers);
    sealing.before = fmt::format(
        "Content-Type: multipart/signed; protocol=\"application/pkcs7-signature\";\r\n"
        " micalg=sha-256; boundary=\"{0}\"\r\n\r\n--{0}\r\n{1}",
        boundary, wrapper);
    sealing.after = fmt::format(
        "\r\n--{}\r\n"
        "Content-Type: application/pkcs7-signature; name=\"smime.p7s\"\r\n"
        "Content-Transfer-Encoding: base64\r\n"
        "Content-Disposition: attachment; filename=\"smime.p7s\"\r\n\r\n",
        boundary);
    append_base64_lines(sealing.after,
                        detached_signature({wrapper, message.substr(sealing.skipped)}, signer));
    sealing.after += fmt::format("\r\n--{}--\r\n", boundary);
}

// RFC 5652 6.2.1. OAEP has RFC 3560's default parameters, which the Java agent uses too.
std::string recipient_info(std::string_view key, const certs::Certificate& recipient,
                           KeyTransport transport) {
    const bool oaep = transport == KeyTransport::Oaep;
    EVP_PKEY* public_key = X509_get0_pubkey(recipient.get());
    const Handle<EVP_PKEY_CTX, EVP_PKEY_CTX_free> rsa(EVP_PKEY_CTX_new(public_key, nullptr));
    auto size = static_cast<std::size_t>(EVP_PKEY_get_size(public_key));
    std::string encrypted(size, '\0');
    ensure(rsa && EVP_PKEY_encrypt_init(rsa.get()) == 1 &&
               EVP_PKEY_CTX_set_rsa_padding(
                   rsa.get(), oaep ? RSA_PKCS1_OAEP_PADDING : RSA_PKCS1_PADDING) > 0 &&
               EVP_PKEY_encrypt(rsa.get(), as_writable_bytes(encrypted), &size, as_bytes(key),
                                key.size()) == 1,
           "encrypting the key");
    const auto name = to_der(X509_get_issuer_name(recipient.get()), i2d_X509_NAME) +
                      to_der(X509_get0_serialNumber(recipient.get()), i2d_ASN1_INTEGER);
    const auto algorithm = der::identifier(oaep ? NID_rsaesOaep : NID_rsaEncryption) +
                           element(oaep ? Tag::Sequence : Tag::Null, "");
    return element(Tag::Sequence, der::small_integer(0) + element(Tag::Sequence, name) +
                                      element(Tag::Sequence, algorithm) +
                                      element(Tag::OctetString, encrypted));
}

// RFC 5652 6.1, RFC 3565 4.1
std::string envelope_start(std::string_view recipient, std::string_view iv,
                           std::size_t encrypted_size) {
    const auto content =
        der::identifier(NID_pkcs7_data) +
        element(Tag::Sequence, der::identifier(NID_aes_256_cbc) + element(Tag::OctetString, iv)) +
        element(Tag::ImplicitZero, "", encrypted_size);
    return der::content_info(NID_pkcs7_enveloped,
                             der::small_integer(0) + element(Tag::Set, recipient) +
                                 element(Tag::Sequence, content, encrypted_size),
                             encrypted_size);
}

std::string outer_headers(const mime::Entity& entity) {
    std::string headers;
    for (const auto& field : entity.fields()) {
        if (field.is_one_of(outer_fields)) {
            field.append_to(headers);
        }
    }
    return headers + "MIME-Version: 1.0\r\n" + std::string(envelope_fields);
}

}  // namespace

SealParameters prepare_seal(std::string_view message, const certs::Identity& signer,
                            const certs::Certificate& recipient, KeyTransport transport,
                            BlindCopy blind_copy) {
    const auto entity = mime::Entity::parse(message);
    const auto headers =
        blind_copy == BlindCopy::NamedInCc ? mime::headers_with_bcc_as_cc(entity) : std::nullopt;
    SealParameters sealing{
        .outer_headers = outer_headers(headers ? mime::Entity::parse(*headers) : entity),
        .key = random_bytes(SealParameters::key_size),
        .iv = random_bytes(SealParameters::block_size),
        .skipped = headers ? entity.header_block().size() : 0};
    sign(sealing, headers.value_or(""), message, signer);
    sealing.envelope_start = envelope_start(recipient_info(sealing.key, recipient, transport),
                                            sealing.iv, sealing.encrypted_size(message.size()));
    return sealing;
}

std::string seal(std::string_view message, const certs::Identity& signer,
                 const certs::Certificate& recipient, KeyTransport transport) {
    ViewSource plain(message);
    SealedSource sealed(prepare_seal(message, signer, recipient, transport, BlindCopy::AsItIs),
                        plain);
    return read_all(sealed);
}

std::size_t largest_sealed_size(std::size_t message_size) {
    // Base64 around an opaque signature and again around the envelope makes 1.88 times as much.
    return 2 * message_size + mime::max_header_bytes;
}

}  // namespace hisp::smime
