#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "base/names.h"
#include "base/time.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/codec.h"
#include "hisp/core/records/kinds.h"
#include "mime/address.h"
#include "smime/seal.h"

/// The records that operators make: domains, users, certificates, trust and routes.
/// docs/developer/store-format.md describes their encoding.
namespace hisp::core {

enum class Role { Admin, Publisher, Subscriber };
inline const Names<Role> role_names{
    {Role::Admin, "admin"}, {Role::Publisher, "publisher"}, {Role::Subscriber, "subscriber"}};

struct Account {
    Address address;
    /// The scrypt hash of the password, or empty for a shared address that only delegates use.
    std::string password_hash;
    /// A TLS client certificate in DER. If there is one, every login has to present it.
    std::optional<Bytes> client_certificate;
    /// Whether the user holds the private key, so that we only carry sealed messages.
    bool end_to_end = false;
    bool disabled = false;
    std::vector<Role> roles;
    std::vector<Address> delegates;
    Time created;
    /// The TOTP secret in base32. If there is one, the password alone is not enough to log in.
    std::string totp_secret;
    /// The time step of the last accepted code, so that none is used twice.
    std::uint64_t totp_step = 0;
    /// The limit on received mail in bytes, or zero for no limit.
    std::uint64_t quota = 0;
    /// A serial that tells this owner of the address from earlier and later ones. It is empty for
    /// an account from store format 1.
    std::string owner_serial;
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
    /// How long the domain's messages are kept. If it is empty, they are kept for ever.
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
    /// The URL of the bundle that the anchor came from, or empty if it was added singly.
    std::string bundle;
};

struct Bundle {
    /// The URL prefix of a bundle on this machine. The path follows without any escaping.
    static constexpr std::string_view file_scheme = "file://";

    Domain domain;
    std::string url;
    Direction direction = Direction::Both;
    /// The accepted signers.
    /// If there are any, one of these very certificates must have signed the bundle.
    std::vector<Bytes> signers;
    std::vector<Bytes> tls_roots;
    Time refreshed;
    Time attempted;
    /// Why the last refresh failed, or empty if it succeeded.
    std::string last_error;
};

/// One of our own certificates, with its issuers and its private key, all in DER.
struct Credential {
    std::string serial;
    /// The address or domain that the certificate is for, or empty for the local CA.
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

/// A fixed route to another HISP.
struct Peer {
    Domain domain;
    /// The peer's base URL. An entry has either this or `smtp`, which is HOST:PORT.
    std::string url;
    std::string smtp;
    std::vector<Bytes> tls_roots;
    /// Pinned certificates of the peer. They replace discovery, but still have to be trusted.
    std::vector<Bytes> certificates;
    smime::KeyTransport key_transport = smime::KeyTransport::Pkcs1;
    /// A serial that is new with each change, so that look-ups cached for an earlier
    /// entry are not used.
    std::string revision;

    /// Whether the peer's mail is also delivered to envelope recipients whom the signed headers do
    /// not name.
    bool unnamed_recipients = false;
};

/// What the core has to know of one kind of hook. The door that makes its calls declares it.
struct HookKind {
    KindName<HookKind> name;
    /// The kind of job that makes one call.
    const JobKind& jobs;
    /// Counts the documents in a message that are passed on, each in a call of its own. It is null
    /// for a hook that is only told of arrivals and changes of status, in signed calls.
    std::size_t (*count_documents)(std::string_view message) = nullptr;

    bool reads_mail() const { return count_documents != nullptr; }
};

/// A user's own system that is called when mail arrives.
struct Hook {
    std::string id;
    Address address;
    KindName<HookKind> kind;
    std::string url;
    std::vector<Bytes> tls_roots;
    /// The user name for HTTP Basic authentication, or empty to send no login.
    std::string user;
    Bytes password;
    Time added;
    /// The secret with which the calls to a webhook are signed.
    std::string secret;
};

extern template struct Codec<Account>;
extern template struct Codec<Anchor>;
extern template struct Codec<Bundle>;
extern template struct Codec<Credential>;
extern template struct Codec<Hook>;
extern template struct Codec<HostedDomain>;
extern template struct Codec<Peer>;
extern template struct Codec<PendingKey>;
extern template struct Codec<Token>;

}  // namespace hisp::core
