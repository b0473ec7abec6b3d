#pragma once

#include "hisp/core/service/intake.h"
#include "mime/entity.h"
#include "smime/open.h"

/// The steps that plain and sealed messages share.
namespace hisp::core {

/// What a message was made from, if that came by another protocol.
struct Provenance {
    /// In place of the message's own, so that a repeat is known though it is written anew.
    Bytes digest;
    /// Put on record with the message.
    std::optional<Transfer> transfer;
    /// Messages with the same ordering key, if it is not empty, go to another HISP in order.
    std::string ordering_key;
};

struct Posting {
    Core& core;
    const Caller& caller;
    const Address& recipient;
    /// Until when the caller waits for the recipient's certificates.
    Instant plan_by;
    /// How it came, if that was from another HISP.
    Protocol protocol = Protocol::Rest;
    std::optional<Provenance> provenance;
    /// A mail program has submitted it, and named the recipients apart from the headers. Like a
    /// sealed one, it is not refused for the form of its id or its lists.
    bool has_envelope = false;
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
