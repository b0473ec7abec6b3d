#include "base/crypto.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/layout.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/intake.h"
#include "hisp/core/service/posting.h"
#include "hisp/core/trust/trust.h"
#include "hisp/core/trust/verification.h"
#include "mdn/direct_notice.h"
#include "mime/headers.h"
#include "mime/outline.h"
#include "store/store.h"

namespace hisp::core {
namespace {

/// The sender's HISP may have added a Date and a Message-ID to a message just within the limit.
constexpr std::size_t room_for_added_fields = 1024;

/// A login vouches for the From, so it has to be the caller's.
void require_callers_own(const Posting& posting, const Address& from) {
    if (posting.caller.account) {
        posting.rooms.store.read(
            [&](store::Reader& reader) { posting.caller.require_sender(reader, from); });
    }
}

// A blind copy names its recipient only inside the seal, so encryption to the recipient's key may
// stand in for To.
void require_meant_for(const Intake::Rooms& rooms, const mime::Entity& sealed,
                       const Account& end_to_end) {
    try {
        require_sealed_for(rooms.trust, sealed, end_to_end);
    } catch (const Error&) {
        require_addressed(sealed, end_to_end.address);
        throw;
    }
}

// Throws unless the signed headers name the recipient, since a domain's key opens the mail of all
// its users. Returns true if a peer entry has waived that check.
bool require_signed_for(const Posting& posting, const smime::Opened& opened) {
    const auto headers = mime::Entity::parse(opened.message);
    const bool may_count =
        !opened.unaddressed_seal || !posting.rooms.settings.require_signed_recipient;
    if (may_count && mime::find_recipient(headers, posting.recipient)) {
        return false;
    }
    const auto peer = posting.rooms.store.read_one([&](store::Reader& reader) {
        return layout::peers.get(reader, opened.sender.domain().str());
    });
    if (posting.is_addressed_by_envelope() && peer && peer->unnamed_recipients) {
        return true;
    }
    require_addressed(headers, posting.recipient);
    throw Error(Reason::NotAddressed,
                "The signed part names no recipient, and this server demands that it does. Wrap "
                "the whole message as message/rfc822 before signing it.");
}

Task<PreparedMessage> open_for_mailbox(const Posting& posting, std::string bytes) {
    const auto outer = mime::Entity::parse(bytes);
    auto opened =
        co_await open_sealed(posting.rooms.trust, outer, posting.recipient, Expected::Message);
    require_callers_own(posting, opened.sender);
    co_return prepare_opened(posting, outer, std::move(opened));
}

}  // namespace

PreparedMessage prepare_kept_sealed(const Posting& posting, std::string bytes) {
    auto prepared = prepare_message(
        posting, mime::with_canonical_line_ends(smime::without_framing(std::move(bytes))),
        posting.caller.account ? Proof::Login : Proof::None);
    prepared.record.sealed = true;
    prepared.record.has_attachments = false;
    prepared.record.subject.clear();
    return prepared;
}

PreparedMessage prepare_opened(const Posting& posting, const mime::Entity& outer,
                               smime::Opened opened) {
    if (opened.message.size() > posting.rooms.settings.message_size + room_for_added_fields) {
        throw message_too_large(posting.rooms.settings);
    }
    const bool is_waived = require_signed_for(posting, opened);
    auto prepared =
        prepare_message(posting, mime::with_canonical_line_ends(std::move(opened.message)),
                        posting.caller.account ? Proof::Login : Proof::Signature);
    prepared.record.signer = describe_signer(opened.signer_path);
    prepared.signer_path = std::move(opened.signer_path);
    if (opened.unaddressed_seal && !is_waived) {
        prepared.unaddressed_seal = std::move(opened.unaddressed_seal);
        prepared.outer_recipients = mime::named_recipients(outer);
    }
    // A sender that does not wrap its message asks for final delivery in the outer headers. A
    // forged request costs only an MDN.
    if (prepared.record.receipt && mdn::asks_for_final_delivery(outer)) {
        prepared.record.receipt = mdn::State::Delivered;
    }
    return prepared;
}

// The start of the body is enough: each sealing has its own encrypted key, and that comes first.
Bytes seal_digest_of(const mime::Entity& sealed) {
    return {sha256(sealed.body().substr(0, 4096))};
}

Task<Posted> accept_sealed(const Posting& posting, std::string bytes) {
    const auto& rooms = posting.rooms;
    const auto outer = mime::Entity::parse(bytes);
    if (posting.caller.account) {
        require_callers_own(posting, mime::sender_of(outer));
    }
    if (!mime::message_id_of(outer, mime::IdSyntax::AsFoundInMail)) {
        throw Error(Reason::InvalidMessageId,
                    "The sealed message has no Message-ID. Add one before sealing it.");
    }
    const auto recipient = rooms.store.read([&](store::Reader& reader) {
        return is_hosted(reader, posting.recipient.domain())
                   ? std::optional(require_recipient(reader, posting.recipient))
                   : std::nullopt;
    });

    if (!recipient) {
        posting.caller.require_login();
        require_addressed(outer, posting.recipient);
        require_enveloped_data(outer);
        auto prepared = prepare_kept_sealed(posting, std::move(bytes));
        co_return co_await forward(posting, std::move(prepared));
    }
    const auto seal_digest = seal_digest_of(outer);
    PreparedMessage prepared;
    if (recipient->end_to_end) {
        require_meant_for(rooms, outer, *recipient);
        prepared = prepare_kept_sealed(posting, std::move(bytes));
    } else {
        prepared = co_await open_for_mailbox(posting, std::move(bytes));
    }
    if (!posting.caller.account) {
        prepared.record.seal_digest = seal_digest;
    }
    co_return co_await put_in_mailbox(posting, std::move(prepared));
}

}  // namespace hisp::core
