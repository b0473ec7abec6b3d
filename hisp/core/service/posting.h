#pragma once

#include "mime/entity.h"
#include "smime/open.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/service/intake.h"
#include "hisp/core/trust/protocol.h"

/// The steps that plain and sealed messages share.
namespace hisp::core {


struct Posting {
    const Intake::Rooms& rooms;
    const Caller& caller;
    const Address& recipient;
    /// Until when the caller waits for the recipient's certificates.
    Instant plan_by;
    /// The protocol by which it came. It is null for a message that only a user can have given.
const Protocol* protocol = nullptr;
    std::optional<Provenance> provenance;
    /// A mail program has submitted it, and named the recipients apart from the headers. Like a
    /// sealed one, it is not refused for the form of its id or its lists.
    bool has_envelope = false;

    /// Whether another HISP has named its recipients in an envelope.
    bool is_addressed_by_envelope() const {
        return protocol != nullptr && protocol->addressing == Addressing::ByEnvelope;
    }
};

/// A message that is not stored yet.
struct NewMessage {
    Message record;
    std::string body;
    /// What seals the body for another HISP, if the record names a seal.
    std::string seal_parameters;
    /// The verified chain of a signer at another HISP.
    certs::Certificates signer_path;
    /// As in smime::Opened, with the recipients that stand outside that seal.
    std::optional<std::string> unaddressed_seal;
    std::vector<Address> outer_recipients;
};

Error message_too_large(const Settings& settings);

/// As much of the subject as a record keeps for listings.
std::string listed_subject(const mime::Entity& headers);
/// Judges by the top Content-Type alone.
bool seems_to_have_attachments(const mime::Entity& headers);

void require_addressed(const mime::Entity& message, const Address& recipient);

/// The recipient's copy of `message`, which needs a From.
NewMessage make_new_message(const Posting& posting, std::string message, Proof proof);
NewMessage new_message_kept_sealed(const Posting& posting, std::string bytes);
NewMessage new_message_opened(const Posting& posting, const mime::Entity& outer,
                              smime::Opened opened);

/// Tells one sealing of a message from another.
Bytes envelope_mark(const mime::Entity& sealed);

/// For a recipient hosted here.
Task<Posted> put_in_mailbox(const Posting& posting, NewMessage new_message);

/// For any other.
Task<Posted> forward(const Posting& posting, NewMessage new_message);

bool is_to_be_opened(const Caller& caller, const mime::Entity& message);

/// Plain or sealed.
Task<Posted> post(const Posting& posting, std::string bytes);
Task<Posted> submit_plain(const Posting& posting, std::string bytes);
Task<Posted> accept_sealed(const Posting& posting, std::string bytes);

/// For a message that post() has refused, when its sender cannot be told at once.
Task<> keep_as_failed(const Posting& posting, std::string bytes, const Error& refusal);

}  // namespace hisp::core
