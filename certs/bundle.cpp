#include "certs/bundle.h"

#include <openssl/err.h>
#include <openssl/pkcs7.h>

#include "base/base64.h"
#include "base/text.h"
#include "base/unicode.h"
#include "certs/stack.h"

namespace hisp::certs {
namespace {

using SignedData = Handle<PKCS7, PKCS7_free>;

SignedData signed_data_of_der(std::string_view der) {
    const auto* next = as_bytes(der);
    SignedData data(d2i_PKCS7(nullptr, &next, static_cast<long>(der.size())));
    ERR_clear_error();
    return data && PKCS7_type_is_signed(data.get()) && data->d.sign != nullptr ? std::move(data)
                                                                               : nullptr;
}

// Decodes PEM with any label, which differs between tools, or bare base64 (RFC 7468 2).
std::string der_in_text(std::string_view text) {
    constexpr std::string_view dashes = "-----";
    if (const auto begin = text.find("-----BEGIN "); begin != std::string_view::npos) {
        text = cut(text.substr(begin + dashes.size()), '-').second;
        text.remove_prefix(std::min(text.size(), dashes.size() - 1));
        text = text.substr(0, text.find(dashes));
    }
    return base64_decode(text).value_or("");
}

SignedData parse_signed_data(std::string_view bytes) {
    auto data = signed_data_of_der(bytes);
    if (!data) {
        data = signed_data_of_der(der_in_text(decode_text_file(bytes)));
    }
    if (!data) {
        throw Error(Reason::BundleUnusable,
                    "It is not a trust bundle, which is PKCS#7 (.p7b or .p7m). Check the URL; for "
                    "single certificates use `hisp anchor add`.");
    }
    return data;
}

bool is_signed(const SignedData& data) {
    return sk_PKCS7_SIGNER_INFO_num(data->d.sign->signer_info) > 0;
}

void require_strong_digests(const SignedData& data, Strength strength) {
    const auto* infos = data->d.sign->signer_info;
    for (int index = 0; index < sk_PKCS7_SIGNER_INFO_num(infos); ++index) {
        const int digest =
            OBJ_obj2nid(sk_PKCS7_SIGNER_INFO_value(infos, index)->digest_alg->algorithm);
        if (!is_strong_digest(digest, strength)) {
            throw Error(Reason::BundleUnusable,
                        "The bundle is signed with {}, which is too weak. Ask its publisher for "
                        "SHA-256; trust.legacy lets SHA-1 through.",
                        OBJ_nid2ln(digest));
        }
    }
}

// With no signers given, the signature shows only that the bundle is undamaged.
std::string verified_content(const SignedData& data, const Certificates& signers) {
    const auto content = writing_bio();
    const int flags = PKCS7_BINARY | PKCS7_NOVERIFY | (signers.empty() ? 0 : PKCS7_NOINTERN);
    const bool valid = PKCS7_verify(data.get(), to_stack(signers).get(), nullptr, nullptr,
                                    content.get(), flags) == 1;
    ERR_clear_error();
    if (!valid) {
        throw Error(Reason::BundleUnusable, "The bundle is damaged{}. Ask its publisher.",
                    signers.empty() ? ": its signature does not match"
                                    : ", or signed by another certificate than that of --signer");
    }
    return std::string(contents(content));
}

}  // namespace

Certificates read_bundle(std::string_view bytes, const Certificates& signers, Strength strength) {
    auto data = parse_signed_data(bytes);
    if (!signers.empty()) {
        if (!is_signed(data)) {
            throw Error(Reason::BundleUnusable,
                        "The bundle is not signed, and --signer demands it. Use the publisher's "
                        ".p7m file.");
        }
        require_strong_digests(data, strength);
    }
    // The anchors are in the signed content. The outer certificates are the signer's, and unsigned.
    if (is_signed(data)) {
        data = parse_signed_data(verified_content(data, signers));
    }
    Certificates anchors;
    for (const auto& anchor : from_stack(data->d.sign->cert)) {
        if (!includes(anchors, anchor)) {
            anchors.push_back(anchor);
        }
    }
    if (anchors.empty() || is_signed(data)) {
        throw Error(Reason::BundleUnusable, "The bundle holds no anchors. Ask its publisher.");
    }
    return anchors;
}

}  // namespace hisp::certs
