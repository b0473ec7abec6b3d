#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>
#include "base/bytes.h"
#include "base/names.h"
#include "mdn/delivery.h"
#include "mdn/writing.h"
#include "mime/message_id.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/auth/login.h"
#include "hisp/core/records/codec.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/trust/protocol.h"
#include "hisp/core/trust/seal.h"

/// The records of messages. docs/developer/store-format.md describes their encoding.
namespace hisp::core {

/// The chain that a remote address last signed with over SMTP.
struct Correspondent {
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

/// One message for one recipient. Its body is stored apart.
struct Message {
    std::string serial;
    MessageId id;
    Address from;
    Address to;
    std::string subject;
    std::uint64_t size = 0;
    /// Of the content as it was given to us, to tell a repeat from another message.
    Bytes digest;
    /// The body is S/MIME that we have not opened.
    bool sealed = false;
    /// The recipient is hosted here.
    bool in_mailbox = false;
    Proof proof = Proof::None;
    std::optional<Signer> signer;
    mdn::Delivery delivery;
    /// The job that is carrying it to another HISP.
    std::string job;
    /// Its seal parameters: the sealed form that we send. It is kept until the peer's answer is
    /// known.
    std::optional<Seal> seal;
    /// An attempt, of this post or an earlier one, ended in anything but an outright refusal.
    bool may_have_arrived = false;
    /// Marks the envelope that it came in, as long as its source may be retrying that.
    std::optional<Bytes> envelope;
    /// Digests of the failure reports that applied to earlier posts of it, and to this one.
    std::vector<Bytes> failure_reports;
    std::vector<SealedStatus> sealed_statuses;
    /// The recipient has answered with a status that we cannot read.
    bool answered_sealed = false;
    /// How it came from another HISP.
    std::optional<KindName<Protocol>> arrived_by;
    /// The furthest state of which its sender is owed a notification. None for a report.
    std::optional<mdn::State> receipt;
    /// Its serial and a secret, which only its carriers see and a bounce has to show.
    std::string envelope_id;
    /// Judged by its top Content-Type alone.
    bool has_attachments = false;
    bool archived = false;
    bool discarded_by_sender = false;
    bool discarded_by_recipient = false;
    /// It came without a login, and From named one of our accounts. One made later has no claim.
    bool from_here = false;
    /// That account's, unless the message is of format 1.
    std::optional<std::string> from_tenure;
    /// When it was stored, if the wall clock had just gone back and may have dated it too early.
    std::optional<Time> confirmed_date;
    /// What the audit trail calls its passage to or from another organisation.
    TransferKind transfer_kind = direct_message;
    /// Of another HISP's message: a digest without the header fields that may differ in a retry.
    std::optional<Bytes> digest_without_trace;
    /// The Message-ID field as it came, unless that is `id` in angle brackets. Empty if it had
    /// none.
    std::optional<std::string> id_as_written;
    /// Who is to get the MDNs that go by SMTP, if that is not the sender.
    std::optional<Address> notify;

    /// Whether it came by a protocol whose receipts travel as mail of their own.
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

/// Whether that party has the message in a box. A signature does not put it into its sender's, as
/// that was judged by the recipient's anchors.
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
    /// The state that a sent message has reached. Empty for one that has arrived.
    std::optional<mdn::State> state;
    std::optional<Reason> failure;
    /// For a hook that reads mail, which of the documents in the message is meant, from 0.
    std::uint64_t part = 0;
};

extern template struct Codec<Correspondent>;
extern template struct Codec<HookCall>;
extern template struct Codec<Message>;

}  // namespace hisp::core
