#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "base/names.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/auth/login.h"
#include "hisp/core/records/codec.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/trust/protocol.h"
#include "hisp/core/trust/seal.h"
#include "mdn/delivery.h"
#include "mdn/writing.h"
#include "mime/message_id.h"

/// The records of messages. docs/developer/store-format.md describes their encoding.
namespace hisp::core {

/// The chain with which a remote address last signed a message whose receipts go by mail.
struct LastSigner {
    std::vector<Bytes> chain;
};

/// What vouches for the From of a message. `Hisp` is for our own notices, and `Tls` for a client
/// certificate that is bound to the sender or to one who speaks for it.
enum class Proof { Login, Signature, Tls, Hisp, None };
inline const Names<Proof> proof_names{{Proof::Login, "login"},
                                      {Proof::Signature, "signature"},
                                      {Proof::Tls, "tls"},
                                      {Proof::Hisp, "hisp"},
                                      {Proof::None, "none"}};

struct Signer {
    std::string subject;
    std::string fingerprint;
    std::string anchor_subject;
    std::string anchor_fingerprint;
};

/// A status that is kept sealed for an end-to-end sender.
struct SealedStatus {
    Bytes digest;
    std::string client;
};

/// One message for one recipient. Its body is stored separately.
struct Message {
    std::string serial;
    MessageId id;
    Address from;
    Address to;
    std::string subject;
    std::uint64_t size = 0;
    /// The digest of the content as it was given to us, to tell a repeat from another message.
    Bytes digest;
    /// Whether the body is S/MIME that we have not opened.
    bool sealed = false;
    /// Whether the message was delivered to a mailbox that is hosted here.
    bool in_mailbox = false;
    Proof proof = Proof::None;
    std::optional<Signer> signer;
    mdn::Delivery delivery;
    /// The id of the job that is carrying the message to another HISP, or empty.
    std::string job;
    /// How the message is sealed for sending. This and the stored seal parameters are kept until
    /// the peer's answer is known.
    std::optional<Seal> seal;
    /// Whether any attempt, of this post or an earlier one, ended other than in an
    /// outright refusal.
    bool may_have_arrived = false;
    /// The mark of the S/MIME envelope that the message came in, kept while its
    /// source may retry it.
    std::optional<Bytes> seal_digest;
    /// The digests of the failure reports that applied to this post of the message or
    /// to earlier ones.
    std::vector<Bytes> failure_reports;
    std::vector<SealedStatus> sealed_statuses;
    /// Whether the recipient has answered with a sealed status that we cannot read.
    bool answered_sealed = false;
    /// The protocol by which the message came from another HISP.
    std::optional<KindName<Protocol>> arrived_by;
    /// The furthest state of which the sender is owed a notification, or empty for a report.
    std::optional<mdn::State> receipt;
    /// The message's serial plus a secret, which only its relays see and a bounce has to quote.
    std::string envelope_id;
    /// Whether the message seems to have attachments, judged by its top Content-Type alone.
    bool has_attachments = false;
    bool archived = false;
    bool discarded_by_sender = false;
    bool discarded_by_recipient = false;
    /// Whether the message came without a login while its From named one of our accounts. An
    /// account that is made later has no claim to it.
    bool from_here = false;
    /// The Account::owner_serial of the account that From named, unless the message is of store
    /// format 1.
    std::optional<std::string> sender_serial;
    /// The confirmed time of storing, set if the wall clock had just gone back and may have dated
    /// the message too early.
    std::optional<Time> confirmed_date;
    /// What the audit trail calls the message's transfer to or from another organisation.
    TransferKind transfer_kind = direct_message;
    /// For a message from another HISP, its digest without the header fields that may
    /// differ in a retry.
    std::optional<Bytes> digest_without_trace;
    /// The Message-ID field as it came, unless that is `id` in angle brackets. It is an empty
    /// string if the message had no such field.
    std::optional<std::string> id_as_written;
    /// The address that is to get the MDNs that go by mail, if that is not the sender.
    std::optional<Address> notify;

    /// Returns whether the message came by a protocol whose receipts travel as mail of their own.
    bool came_as_mail() const {
        const auto* protocol = arrived_by ? find_kind(*arrived_by) : nullptr;
        return protocol != nullptr && protocol->receipts == Receipts::ByMail;
    }
    bool is_new() const { return in_mailbox && !delivery.is_final() && !answered_sealed; }
    bool has_content() const {
        return (proof == Proof::Login && !discarded_by_sender) ||
               (in_mailbox && !discarded_by_recipient);
    }
    mdn::Original original() const { return {id, from, to, id_as_written}; }
    Time created() const { return delivery.history.at(0).at; }
};

/// A message is named by its recipient and its id.
struct MessageName {
    Address recipient;
    MessageId id;
};

enum class Party { Sender, Recipient };

/// Returns whether that party has the message in a box. A signature alone does not put a message
/// into its sender's box, because it was judged by the recipient's anchors.
inline bool is_held_by(const Message& message, Party party) {
    return party == Party::Sender ? message.proof == Proof::Login && !message.discarded_by_sender
                                  : message.in_mailbox && !message.discarded_by_recipient;
}

/// The payload of a job that calls a hook.
struct HookCall {
    Address address;
    std::string hook;
    /// The serial of the message.
    std::string message;
    MessageId message_id;
    Address from;
    Address to;
    /// The state that a sent message has reached, or empty for a call about an arrival.
    std::optional<mdn::State> state;
    std::optional<Reason> failure;
    /// For a hook that reads mail, the index of the document in the message, counted from 0.
    std::uint64_t part = 0;
};

extern template struct Codec<LastSigner>;
extern template struct Codec<HookCall>;
extern template struct Codec<Message>;

}  // namespace hisp::core
