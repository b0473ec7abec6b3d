#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/clock_watch.h"
#include "base/names.h"
#include "mdn/delivery.h"
#include "mdn/writing.h"
#include "mime/message_id.h"
#include "smime/seal.h"

/// What the store holds. docs/developer/store-format.md describes the encoding.
namespace hisp::core {

/// A string that is not text.
struct Bytes {
    std::string value;
    bool operator==(const Bytes&) const = default;
};

enum class Role { Admin, Publisher, Subscriber };
inline const Names<Role> role_names{
    {Role::Admin, "admin"}, {Role::Publisher, "publisher"}, {Role::Subscriber, "subscriber"}};

struct Account {
    Address address;
    /// Empty for a shared address that only delegates use.
    std::string password_hash;
    /// In DER. When there is one, every login needs it too.
    std::optional<Bytes> client_certificate;
    /// The user holds the key; we only carry sealed messages.
    bool end_to_end = false;
    bool disabled = false;
    std::vector<Role> roles;
    std::vector<Address> delegates;
    Time created;
    /// In base32. With one, the password alone opens nothing.
    std::string totp_secret;
    /// That of the last code, which cannot be used again.
    std::uint64_t totp_step = 0;
    /// The most bytes of received mail; zero for no limit.
    std::uint64_t quota = 0;
    /// Tells this owner of the address from earlier and later ones. Empty in format 1.
    std::string tenure;
};

struct Session {
    Address owner;
    /// Changes with the account's password and second factor.
    Bytes login_mark;
    Time created;
    Time last_used;
};

struct Token {
    std::string id;
    Address owner;
    std::string name;
    Bytes secret_digest;
    Time created;
    std::optional<Time> expires;

    bool is_expired_at(Time now) const { return expires && *expires <= now; }
};

struct HostedDomain {
    Domain name;
    Time created;
    /// How long its messages are kept; empty for ever.
    std::optional<Duration> retention;
    /// When the retention was last set. Nothing is deleted for a while after that.
    Time retention_set;
};

enum class Direction { Incoming, Outgoing, Both };
inline const Names<Direction> direction_names{{Direction::Incoming, "incoming"},
                                              {Direction::Outgoing, "outgoing"},
                                              {Direction::Both, "both"}};

struct Anchor {
    Domain domain;
    Bytes certificate;
    Direction direction = Direction::Both;
    Time added;
    /// The URL of the bundle that it came from; empty if it was added by itself.
    std::string bundle;
};

struct Bundle {
    /// Followed by a path on this machine, as it is.
    static constexpr std::string_view file_scheme = "file://";

    Domain domain;
    std::string url;
    Direction direction = Direction::Both;
    /// If there are any, one of these very certificates has to have signed it.
    std::vector<Bytes> signers;
    std::vector<Bytes> tls_roots;
    Time refreshed;
    Time attempted;
    /// Empty if the last attempt succeeded.
    std::string last_error;
};

/// A certificate of ours, in DER.
struct Credential {
    std::string serial;
    /// An address or a domain; empty for the local CA.
    std::string holder;
    Bytes certificate;
    std::vector<Bytes> issuers;
    std::optional<Bytes> key;
};

/// The key of a certificate request that has not been answered yet.
struct PendingKey {
    std::string serial;
    Bytes key;
};

inline const Names<smime::KeyTransport> key_transport_names{{smime::KeyTransport::Pkcs1, "pkcs1"},
                                                            {smime::KeyTransport::Oaep, "oaep"}};

enum class Protocol { Rest, Smtp };
inline const Names<Protocol> protocol_names{{Protocol::Rest, "rest"}, {Protocol::Smtp, "smtp"}};

/// A fixed route to another HISP.
struct Peer {
    Domain domain;
    /// It has one of these two; `smtp` is HOST:PORT.
    std::string url;
    std::string smtp;
    std::vector<Bytes> tls_roots;
    /// These replace discovery, not trust.
    std::vector<Bytes> certificates;
    smime::KeyTransport key_transport = smime::KeyTransport::Pkcs1;
    /// New with each change, so that what was found through an earlier entry is not used.
    std::string revision;

    /// Its mail by SMTP is also delivered to recipients whom the signed headers do not name.
    bool unnamed_recipients = false;

    Protocol protocol() const { return smtp.empty() ? Protocol::Rest : Protocol::Smtp; }
};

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

/// How a seal parameters was sealed. The certificates are named by their fingerprints.
struct Seal {
    std::string signer;
    std::string recipient;
    smime::KeyTransport key_transport = smime::KeyTransport::Pkcs1;
    /// It was made for REST, so a blind copy does not name its recipient in Cc.
    bool is_for_rest = false;

    bool operator==(const Seal&) const = default;
};

/// A status that is kept sealed for an end-to-end sender.
struct SealedStatus {
    Bytes digest;
    std::string client;
};

/// Those named Resource are the FHIR forms of DSUB's.
enum class Transaction {
    Direct,
    Subscribe,
    Unsubscribe,
    Notify,
    Publish,
    ResourceSubscribe,
    ResourceUpdate,
    ResourceNotify,
    ResourcePublish,
    ResourceRead,
    Mhs
};

inline const Names<Transaction> transaction_names{
    {Transaction::Direct, "direct"},
    {Transaction::Subscribe, "subscribe"},
    {Transaction::Unsubscribe, "unsubscribe"},
    {Transaction::Notify, "notify"},
    {Transaction::Publish, "publish"},
    {Transaction::ResourceSubscribe, "resource_subscribe"},
    {Transaction::ResourceUpdate, "resource_update"},
    {Transaction::ResourceNotify, "resource_notify"},
    {Transaction::ResourcePublish, "resource_publish"},
    {Transaction::ResourceRead, "resource_read"},
    {Transaction::Mhs, "mhs"}};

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
    std::optional<Protocol> arrived_by;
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
    /// By which it crosses to or from another organisation.
    Transaction transaction = Transaction::Direct;
    /// Of another HISP's message: a digest without the header fields that may differ in a retry.
    std::optional<Bytes> digest_without_trace;
    /// The Message-ID field as it came, unless that is `id` in angle brackets. Empty if it had
    /// none.
    std::optional<std::string> id_as_written;
    /// Who is to get the MDNs that go by SMTP, if that is not the sender.
    std::optional<Address> notify;

    bool is_new() const { return in_mailbox && !delivery.is_final() && !answered_sealed; }
    bool has_content() const {
        return (proof == Proof::Login && !discarded_by_sender) ||
               (in_mailbox && !discarded_by_recipient);
    }
    mdn::Original original() const { return {id, from, to, id_as_written}; }
    Time created() const { return delivery.history.at(0).at; }
};

enum class JobKind { Message, Status, Notification, Hook, Webhook, Audit, Ebxml };
inline const Names<JobKind> job_kind_names{{JobKind::Message, "message"},
                                           {JobKind::Status, "status"},
                                           {JobKind::Notification, "notification"},
                                           {JobKind::Hook, "hook"},
                                           {JobKind::Webhook, "webhook"},
                                           {JobKind::Audit, "audit"},
                                           {JobKind::Ebxml, "ebxml"}};

/// A piece of outbound work.
struct Job {
    std::string id;
    JobKind kind = JobKind::Message;
    /// Jobs with the same destination share a limit.
    std::string destination;
    Time created;
    /// Its age up to `aged_until`, without the time when no server ran or the clock was set.
    Duration age{};
    std::optional<Time> aged_until;
    /// While leased, when the lease runs out.
    Time due;
    bool leased = false;
    /// The server that has the lease.
    std::string holder;
    bool cancel_requested = false;
    std::uint64_t attempts = 0;
    std::string last_error;
    /// Jobs with the same ordering key, if it is not empty, run one at a time in the order they
    /// were made.
    std::string ordering_key;
    /// It waits for an earlier job of its ordering key.
    bool held = false;
    /// Its place in the ordering key, where the clocks of two servers have made its id too early
    /// for that.
    std::string turn;
    /// The server on which its sender may be waiting for the first attempt.
    std::string submitter;
};

/// What a job of kind Message or Status carries.
struct DeliveryPayload {
    /// The serial of the message.
    std::string message;
    /// The user sealed it, so it goes as it is.
    bool sealed_by_user = false;
    std::string operation;
    /// Where a peer that put off its answer said to ask again.
    std::string follow_up;
    /// The states still to report, each in an MDN of its own. With none, the latest is reported.
    std::vector<mdn::State> reports;
    /// The recipient's words, which the message loses if it is deleted before they have gone.
    std::string failure_text;
};

/// The fate of one status update on its way to the sender's HISP.
struct Operation {
    bool finished = false;
    std::optional<Reason> failure;
    std::optional<std::uint64_t> peer_status;
};

enum class HookKind { Dsub, Webhook };
inline const Names<HookKind> hook_kind_names{{HookKind::Dsub, "dsub"},
                                             {HookKind::Webhook, "webhook"}};

/// A system of a user's own that is told of what arrives.
struct Hook {
    std::string id;
    Address address;
    HookKind kind = HookKind::Dsub;
    std::string url;
    std::vector<Bytes> tls_roots;
    /// For HTTP Basic, unless the user is empty.
    std::string user;
    Bytes password;
    Time added;
    /// What a webhook is signed with.
    std::string secret;
};

/// What a job of kind Hook or Webhook carries.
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
    /// For a Hook, which of its SOAP parts, from 0.
    std::uint64_t part = 0;
};

enum class Side { Source, Destination, Both };
inline const Names<Side> side_names{
    {Side::Source, "source"}, {Side::Destination, "destination"}, {Side::Both, "both"}};

struct DocumentName {
    std::string id;
    std::string community;
    std::string patient;
};

/// Health information that came or went, or a request for it.
struct Transfer {
    Transaction transaction = Transaction::Direct;
    /// Where we stood.
    Side side = Side::Source;
    std::string source;
    std::string destination;
    /// The name or IP address of the other side, if that is not the record's client.
    std::string far_host;
    /// Of a subscription.
    std::string patient;
    std::vector<DocumentName> documents;
    /// A subscription's filter, as it was written.
    Bytes query;
    std::uint64_t process = 0;
};

struct AuditRecord {
    Time at;
    std::string event;
    std::string actor;
    std::string client;
    /// The address, domain or other thing concerned.
    std::string target;
    std::string message_id;
    std::string reason;
    std::string detail;
    /// With a `reason`, it failed.
    std::optional<Transfer> transfer;
    /// See audit_chain.h.
    std::string previous;
};

}  // namespace hisp::core
