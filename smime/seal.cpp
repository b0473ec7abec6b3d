#include "smime/seal.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>
#include <openssl/rsa.h>

#include "base/base64.h"
#include "base/ids.h"
#include "base/text.h"
#include "certs/stack.h"
#include "mime/limits.h"
#include "mime/line_ends.h"
#include "smime/cms.h"

namespace hisp::smime {
namespace {

// All that a carrier may see: no Subject and no Bcc.
constexpr std::array<std::string_view, 7> outer_fields{
    "From", "To", "Cc", "Date", "Message-ID", "In-Reply-To", "References"};

bool has_bare_cr(std::string_view text) {
    auto at = text.find('\r');
    while (at != std::string_view::npos && text.substr(at).starts_with("\r\n")) {
        at = text.find('\r', at + 1);
    }
    return at != std::string_view::npos;
}

// RFC 2046 5.2.1. `binary` tells a verifier to leave the line ends alone.
std::string_view wrapper_header(std::string_view message) {
    if (mime::has_bare_lf(message) || has_bare_cr(message) ||
        message.find('\0') != std::string_view::npos) {
        return "Content-Type: message/rfc822\r\nContent-Transfer-Encoding: binary\r\n\r\n";
    }
    return std::ranges::all_of(message, [](char c) { return is_ascii(c); })
               ? "Content-Type: message/rfc822\r\n\r\n"
               : "Content-Type: message/rfc822\r\nContent-Transfer-Encoding: 8bit\r\n\r\n";
}

std::string detached_signature(std::string_view content, const certs::Identity& signer) {
    constexpr unsigned flags = CMS_BINARY | CMS_DETACHED | CMS_PARTIAL | CMS_NOSMIMECAP;
    const Cms cms(CMS_sign(nullptr, nullptr, certs::to_stack(signer.chain).get(), nullptr, flags));
    ensure(cms &&
               CMS_add1_signer(cms.get(), signer.certificate.get(), signer.key.get(), EVP_sha256(),
                               flags) != nullptr &&
               CMS_final(cms.get(), reading_bio(content).get(), nullptr, flags) == 1,
           "signing");
    return to_der(cms.get(), i2d_CMS_ContentInfo);
}

// RFC 5751 3.4.3
std::string signed_entity(std::string_view message, const certs::Identity& signer) {
    const auto boundary = "signed-" + unguessable_id();
    auto entity = fmt::format(
        "Content-Type: multipart/signed; protocol=\"application/pkcs7-signature\";\r\n"
        " micalg=sha-256; boundary=\"{0}\"\r\n\r\n--{0}\r\n",
        boundary);
    const auto content_start = entity.size();
    entity.reserve(message.size() + 8192);
    entity += wrapper_header(message);
    entity += message;
    const auto signature =
        detached_signature(std::string_view(entity).substr(content_start), signer);
    entity += fmt::format(
        "\r\n--{}\r\n"
        "Content-Type: application/pkcs7-signature; name=\"smime.p7s\"\r\n"
        "Content-Transfer-Encoding: base64\r\n"
        "Content-Disposition: attachment; filename=\"smime.p7s\"\r\n\r\n",
        boundary);
    append_base64_lines(entity, signature);
    entity += fmt::format("\r\n--{}--\r\n", boundary);
    return entity;
}

std::string encrypt(std::string_view content, const certs::Certificate& recipient,
                    KeyTransport transport) {
    constexpr unsigned flags = CMS_BINARY | CMS_PARTIAL;
    const bool oaep = transport == KeyTransport::Oaep;
    const Cms cms(CMS_encrypt(nullptr, nullptr, EVP_aes_256_cbc(), flags));
    ensure(cms != nullptr, "starting an envelope");
    CMS_RecipientInfo* info =
        CMS_add1_recipient_cert(cms.get(), recipient.get(), oaep ? CMS_KEY_PARAM : 0);
    // RFC 3560's default parameters, which the Java agent uses too.
    ensure(info != nullptr &&
               (!oaep || EVP_PKEY_CTX_set_rsa_padding(CMS_RecipientInfo_get0_pkey_ctx(info),
                                                      RSA_PKCS1_OAEP_PADDING) > 0),
           "adding the recipient");
    ensure(CMS_final(cms.get(), reading_bio(content).get(), nullptr, flags) == 1, "encrypting");
    return to_der(cms.get(), i2d_CMS_ContentInfo);
}

}  // namespace

std::string seal(std::string_view message, const certs::Identity& signer,
                 const certs::Certificate& recipient, KeyTransport transport) {
    std::string sealed;
    const auto entity = mime::Entity::parse(message);
    for (const auto& field : entity.fields()) {
        if (field.is_one_of(outer_fields)) {
            field.append_to(sealed);
        }
    }
    sealed +=
        "MIME-Version: 1.0\r\n"
        "Content-Type: application/pkcs7-mime; smime-type=enveloped-data;\r\n"
        " name=\"smime.p7m\"\r\n"
        "Content-Transfer-Encoding: base64\r\n"
        "Content-Disposition: attachment; filename=\"smime.p7m\"\r\n\r\n";
    const auto envelope = encrypt(signed_entity(message, signer), recipient, transport);
    append_base64_lines(sealed, envelope);
    return sealed;
}

std::size_t largest_sealed_size(std::size_t message_size) {
    // Base64 around an opaque signature and again around the envelope makes 1.88 times as much.
    return 2 * message_size + mime::max_header_bytes;
}

}  // namespace hisp::smime
