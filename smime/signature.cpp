#include "smime/signature.h"

#include <algorithm>

#include <openssl/err.h>

#include "base/text.h"
#include "base/unicode.h"
#include "mime/line_ends.h"
#include "mime/outline.h"
#include "mime/parameters.h"
#include "smime/ber.h"
#include "smime/envelope.h"

namespace hisp::smime {
namespace {

// These limits bound the public-key work that a stranger can ask for.
constexpr std::size_t max_signers = 8;
constexpr std::size_t max_certificates = 32;

Error not_signed() {
    return {Reason::NotSigned, "The message is not signed. Sign it, then encrypt it."};
}

// CBC lets anybody splice blocks into a captured message. If we accepted such blocks where no
// signature covers them, our answer would leak their plaintext. Each splice leaves a block of
// random bytes, which passes for text once in 250,000 times.
void require_text(std::string_view unsigned_bytes) {
    const auto is_binary = [](char c) { return is_control(c) && !is_space(c); };
    if (!is_utf8(unsigned_bytes) || std::ranges::any_of(unsigned_bytes, is_binary)) {
        throw Error(Reason::MalformedEnvelope,
                    "What surrounds the signature and the signed part is not UTF-8 text. The "
                    "message was altered, or the sender has to leave that out.");
    }
}

/// Requires all of `entity` outside `pieces` to be text. The pieces lie within it, in order.
void require_text_around(std::string_view entity, std::initializer_list<std::string_view> pieces) {
    const char* from = entity.data();
    for (const auto piece : pieces) {
        require_text({from, piece.data()});
        from = piece.data() + piece.size();
    }
    require_text({from, entity.data() + entity.size()});
}

CMS_SignerInfo* info_of(const Cms& signer) {
    return sk_CMS_SignerInfo_value(CMS_get0_SignerInfos(signer.get()), 0);
}

/// Returns the signer's digest algorithm, as an OpenSSL NID.
int digest_of(const Cms& signer) {
    X509_ALGOR* algorithm = nullptr;
    CMS_SignerInfo_get0_algs(info_of(signer), nullptr, nullptr, &algorithm, nullptr);
    return OBJ_obj2nid(algorithm->algorithm);
}

const certs::Certificate* certificate_of(const Cms& signer, const certs::Certificates& candidates) {
    const auto found = std::ranges::find_if(candidates, [&](const certs::Certificate& candidate) {
        return CMS_SignerInfo_cert_cmp(info_of(signer), candidate.get()) == 0;
    });
    return found != candidates.end() ? &*found : nullptr;
}

bool verifies(const Cms& signer, const certs::Certificate& certificate, std::string_view content) {
    // OpenSSL 3.0 copies a bare memory BIO, and leaks the copy if a digest is unknown to it.
    const auto memory = reading_bio(content);
    const Handle<BIO, BIO_free> filter(BIO_new(BIO_f_null()));
    ensure(filter != nullptr, "verifying a signature");
    BIO_push(filter.get(), memory.get());
    CMS_SignerInfo_set1_signer_cert(info_of(signer), certificate.get());
    const bool valid = CMS_verify(signer.get(), nullptr, nullptr, filter.get(), nullptr,
                                  CMS_BINARY | CMS_NOINTERN | CMS_NO_SIGNER_CERT_VERIFY) == 1;
    ERR_clear_error();
    return valid;
}

}  // namespace

Signature::Signature(std::string entity, certs::Strength strength) {
    const auto parsed = mime::Entity::parse_leniently(mime::without_file_prefix(entity));
    if (is_clear_signed(parsed)) {
        const auto part = read_detached(entity, parsed);
        content_ = narrowed(std::move(entity), part);
    } else if (looks_sealed(parsed)) {
        read_opaque(parsed);
        require_text_around(entity, {parsed.body()});
    } else {
        throw not_signed();
    }
    if (signers_.empty() || OBJ_obj2nid(CMS_get0_eContentType(cms_.get())) != NID_pkcs7_data) {
        throw not_signed();
    }
    // A sender who is changing algorithms signs twice, and the strong signature counts.
    const int first_digest = digest_of(signers_.front());
    std::erase_if(signers_, [&](const Cms& signer) {
        return !certs::is_strong_digest(digest_of(signer), strength);
    });
    if (signers_.empty()) {
        throw Error(Reason::WeakAlgorithm,
                    "The message is signed with {}. The sender has to use SHA-256.",
                    OBJ_nid2ln(first_digest));
    }
}

void Signature::read_signed_data(const mime::Entity& entity) {
    const auto ber = ber_in(entity);
    const auto split = split_signed_data(ber, max_certificates);
    if (split.certificates.size() > max_certificates) {
        throw Error(Reason::MalformedEnvelope,
                    "The signature is over the limit of {} certificates.", max_certificates);
    }
    if (split.signers.size() > max_signers) {
        throw Error(Reason::MalformedEnvelope, "The signature is over the limit of {} signers.",
                    max_signers);
    }
    cms_ = parse_cms(split.content_only);
    for (const auto& signer : split.signers) {
        signers_.push_back(parse_cms(signer));
        if (info_of(signers_.back()) == nullptr) {
            throw not_signed();
        }
    }
    // Some signers pad the SignedData with zero bytes.
    const auto rest = after_first_element(ber);
    require_text(rest.substr(std::min(rest.size(), rest.find_first_not_of('\0'))));
    for (const auto der : split.certificates) {
        if (auto certificate = certs::Certificate::from_der(der)) {
            certificates_.push_back(std::move(*certificate));
        }
    }
}

std::string_view Signature::read_detached(std::string_view bytes, const mime::Entity& entity) {
    const auto parts =
        mime::split_multipart(entity.body(), mime::content_type(entity).parameter("boundary"));
    if (parts.size() != 2) {
        throw Error(Reason::MalformedEnvelope,
                    "The multipart/signed has {} parts, where RFC 1847 2.1 demands two.",
                    parts.size());
    }
    const auto signature = mime::Entity::parse_leniently(parts[1]);
    read_signed_data(signature);
    require_text_around(bytes, {parts[0], signature.body()});
    if (type_of(cms_) != NID_pkcs7_signed || CMS_is_detached(cms_.get()) != 1) {
        throw not_signed();
    }
    return parts[0];
}

void Signature::read_opaque(const mime::Entity& entity) {
    read_signed_data(entity);
    if (type_of(cms_) != NID_pkcs7_signed || CMS_is_detached(cms_.get()) != 0) {
        throw not_signed();
    }
    content_ = content_of(cms_);
}

bool Signature::carries_its_signers() const {
    return std::ranges::all_of(signers_, [&](const Cms& signer) {
        return certificate_of(signer, certificates_) != nullptr;
    });
}

certs::Certificates Signature::valid_signers(const certs::Certificates& candidates) const {
    certs::Certificates valid;
    for (const auto& signer : signers_) {
        if (const auto* certificate = certificate_of(signer, candidates);
            certificate != nullptr && verifies(signer, *certificate, content_)) {
            valid.push_back(*certificate);
        }
    }
    return valid;
}

certs::Certificates Signature::verify(const certs::Certificates& found_elsewhere) {
    auto candidates = certificates_;
    candidates.insert(candidates.end(), found_elsewhere.begin(), found_elsewhere.end());
    auto valid = valid_signers(candidates);
    // RFC 5751 3.1.1: text is signed with CRLF, whatever line ends it was sent with.
    if (valid.empty() && CMS_is_detached(cms_.get()) == 1 && mime::has_bare_lf(content_)) {
        content_ = mime::with_canonical_line_ends(std::move(content_));
        valid = valid_signers(candidates);
    }
    if (!valid.empty()) {
        return valid;
    }
    if (std::ranges::any_of(signers_, [&](const Cms& signer) {
            return certificate_of(signer, candidates) == nullptr;
        })) {
        throw Error(Reason::NoCertificate,
                    "The signer's certificate is neither in the signature nor published. The "
                    "sender has to include it.");
    }
    throw Error(Reason::BadSignature,
                "The signature does not match the content and the signer's certificate. The "
                "message was altered or signed with another key.");
}

}  // namespace hisp::smime
