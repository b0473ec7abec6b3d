#include "smime/open.h"

#include <algorithm>
#include <array>

#include "mime/headers.h"
#include "mime/parameters.h"
#include "mime/stray_lines.h"
#include "mime/transfer_encoding.h"
#include "smime/envelope.h"

namespace hisp::smime {
namespace {

constexpr std::array<std::string_view, 3> recipient_fields{"To", "Cc", "Bcc"};
constexpr std::array<std::string_view, 2> lent_to_wrapped{"Message-ID", "Date"};
constexpr std::array<std::string_view, 7> lent_to_unwrapped{
    "From", "Message-ID", "Date", "Subject", "In-Reply-To", "References", "MIME-Version"};

/// What the signature covers, without a message/rfc822 wrapper (RFC 5751 3.1).
struct Protected {
    std::string_view bytes;
    bool wrapped;
};

std::string_view mended(std::string_view content, std::optional<std::string>& rewritten) {
    if (auto better = mime::with_stray_lines_mended(content)) {
        return rewritten.emplace(std::move(*better));
    }
    return content;
}

/// Removes any message/rfc822 wrapper. The result lies within `content` or within `rewritten`.
Protected unwrap(std::string_view content, std::optional<std::string>& rewritten) {
    rewritten.reset();
    content = mime::without_file_prefix(content);
    const auto entity = mime::Entity::parse_leniently(content);
    if (mime::content_type(entity).value() != "message/rfc822") {
        // An entity may lack headers, and then even the empty line that ends them.
        if (entity.header_block().empty()) {
            content = rewritten.emplace("\r\n").append(content);
        }
        return {mended(content, rewritten), false};
    }
    content = entity.body();
    if (const auto encoding = mime::transfer_encoding(entity); !mime::is_identity(encoding)) {
        rewritten = mime::decode(content, encoding);
        if (!rewritten) {
            throw Error(Reason::MalformedEnvelope, "The message/rfc822 wrapper has broken base64.");
        }
        content = *rewritten;
    }
    return {mended(mime::without_file_prefix(content), rewritten), true};
}

// Returns the outer fields that the signed content lacks. To, Cc and Bcc count as one field: an
// outer Cc beside a signed To would let a relay hand the message to somebody else.
std::string borrowed_fields(const mime::Entity& outer, const Protected& content) {
    const auto inner = mime::Entity::parse_leniently(content.bytes);
    std::vector<std::string_view> lent(lent_to_wrapped.begin(), lent_to_wrapped.end());
    const auto is_protected = [&](std::string_view name) { return inner.has(name); };
    if (!content.wrapped) {
        lent.assign(lent_to_unwrapped.begin(), lent_to_unwrapped.end());
        if (std::ranges::none_of(recipient_fields, is_protected)) {
            lent.insert(lent.end(), recipient_fields.begin(), recipient_fields.end());
        }
    }
    std::erase_if(lent, is_protected);
    std::string fields;
    for (const auto& field : outer.fields()) {
        if (field.is_one_of(lent)) {
            field.append_to(fields);
        }
    }
    return fields;
}

Address sender_in(const mime::Entity& outer, const Protected& content) {
    const auto header_block = mime::Entity::parse_leniently(content.bytes).header_block();
    const auto headers = borrowed_fields(outer, content) + std::string(header_block);
    return mime::sender_of(mime::Entity::parse(headers));
}

}  // namespace

Opening::Opening(const mime::Entity& sealed, const certs::LocalParty& receiver,
                 certs::Policy policy)
    : Opening(sealed, receiver, policy,
              Envelope(sealed).decrypt(receiver.identities, policy.receiving)) {}

Opening::Opening(const mime::Entity& sealed, const certs::LocalParty& receiver,
                 certs::Policy policy, Decrypted decrypted)
    : sealed_(sealed),
      receiver_(receiver),
      policy_(policy),
      key_check_value_(std::move(decrypted.key_check_value)),
      signature_(std::move(decrypted.entity), policy.receiving) {}

Address Opening::claimed_sender() const {
    std::optional<std::string> rewritten;
    return sender_in(sealed_, unwrap(signature_.content(), rewritten));
}

bool Opening::discovery_may_cure(const Error& refusal) const {
    const bool reaches_a_root =
        std::ranges::any_of(signature_.certificates(), &certs::Certificate::is_self_signed);
    return !signature_.carries_its_signers() ||
           ((refusal.reason() == Reason::CertificateUntrusted ||
             refusal.reason() == Reason::PeerUnavailable) &&
            !reaches_a_root);
}

Signed Opening::verify(const certs::Certificates& discovered) {
    auto signers = signature_.verify(discovered);
    const auto content = unwrap(signature_.content(), rewritten_);
    signed_part_ = content.bytes;
    borrowed_ = borrowed_fields(sealed_, content);
    auto intermediates = signature_.certificates();
    intermediates.insert(intermediates.end(), discovered.begin(), discovered.end());
    return {signed_part_, std::move(signers), std::move(intermediates)};
}

Opened Opening::accept(certs::Certificates signer_path, const Address& sender) && {
    const bool is_addressed =
        !mime::named_recipients(mime::Entity::parse_leniently(signed_part_)).empty();
    auto message = rewritten_ ? std::move(*rewritten_) : std::move(signature_).take_content();
    message.replace(0, message.size() - signed_part_.size(), borrowed_);
    // Strict parsing refuses a bad line among the headers, where lenient parsing only stops.
    mime::Entity::parse(message);
    return {std::move(message), borrowed_.size(), sender, std::move(signer_path),
            is_addressed ? std::nullopt : std::optional(key_check_value_)};
}

Opened Opening::finish(const certs::Certificates& discovered, Time now) && {
    const auto verified = verify(discovered);
    const auto sender = claimed_sender();
    const auto candidates = certs::judge_signers(receiver_, sender, verified.signers,
                                                 verified.intermediates, policy_, now);
    return std::move(*this).accept(
        certs::require_trusted_signer(receiver_, candidates, policy_, now), sender);
}

}  // namespace hisp::smime
