#pragma once

#include "hisp/core/auth/caller.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/service/intake.h"
#include "hisp/core/trust/protocol.h"
#include "mime/entity.h"
#include "smime/open.h"

/// The steps that plain and sealed messages share on their way in.
namespace hisp::core {

struct Posting {
    const Intake::Rooms& rooms;
    const Caller& caller;
    const Address& recipient;
    /// Until when the caller waits for the recipient's certificates.
    Instant plan_by;
    /// The protocol by which the message came, or null if only a user can have submitted it.
    const Protocol* protocol = nullptr;
    std::optional<Provenance> provenance;
    /// Whether a mail program submitted the message, and named its recipients apart from the
    /// headers. Like a sealed message, it is then not refused for a malformed id or address list.
    bool has_envelope = false;

    /// Returns whether another HISP has named the recipients in an envelope.
    bool is_addressed_by_envelope() const {
        return protocol != nullptr && protocol->addressing == Addressing::ByEnvelope;
    }
};

/// A message that is not stored yet.
struct PreparedMessage {
    Message record;
    std::string body;
    /// The parameters that seal the body for another HISP, if the record names a seal.
    std::string seal_parameters;
    /// The verified chain of a signer at another HISP.
    certs::Certificates signer_path;
    /// The value of smime::Opened::unaddressed_seal.
    /// `outer_recipients` are named outside that seal.
    std::optional<std::string> unaddressed_seal;
    std::vector<Address> outer_recipients;
};

Error message_too_large(const Settings& settings);

/// Returns as much of the subject as a record keeps for listings.
std::string listed_subject(const mime::Entity& headers);
/// Guesses from the top Content-Type alone whether a message has attachments.
bool seems_to_have_attachments(const mime::Entity& headers);

void require_addressed(const mime::Entity& message, const Address& recipient);

/// Makes the recipient's copy of `message`, which must have a From field.
PreparedMessage prepare_message(const Posting& posting, std::string message, Proof proof);
PreparedMessage prepare_kept_sealed(const Posting& posting, std::string bytes);
PreparedMessage prepare_opened(const Posting& posting, const mime::Entity& outer,
                               smime::Opened opened);

/// Returns a digest that tells one sealing of a message from another.
Bytes seal_digest_of(const mime::Entity& sealed);

/// Stores a message in the mailbox of a recipient who is hosted here.
Task<Posted> put_in_mailbox(const Posting& posting, PreparedMessage prepared);

/// Stores a message for a recipient at another HISP, and queues its delivery.
Task<Posted> forward(const Posting& posting, PreparedMessage prepared);

bool is_to_be_opened(const Caller& caller, const mime::Entity& message);

/// Takes a plain or a sealed message, and passes it to submit_plain() or accept_sealed().
Task<Posted> post(const Posting& posting, std::string bytes);
Task<Posted> submit_plain(const Posting& posting, std::string bytes);
Task<Posted> accept_sealed(const Posting& posting, std::string bytes);

/// Stores a message that post() has refused as failed, for a sender who cannot be told at once.
Task<> keep_as_failed(const Posting& posting, std::string bytes, const Error& refusal);

}  // namespace hisp::core
