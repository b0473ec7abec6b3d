#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>
#include "base/bytes.h"
#include "base/names.h"
#include "base/time.h"
#include "mime/address.h"
#include "smime/seal.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/codec.h"
#include "hisp/core/records/kinds.h"

/// The records that operators make: domains, users, certificates, trust and routes. docs/developer/store-format.md describes their encoding.
namespace hisp::core {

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
};

/// What one kind of hook is told. The door that makes its calls declares it.
struct HookKind {
    KindName<HookKind> name;
    /// The kind of job that makes one call.
    const JobKind& jobs;
    /// Counts the documents in a message that are passed on, each in a call of its own. It is null for
    /// a hook that is only told of arrivals and changes of status, in signed calls.
    std::size_t (*count_documents)(std::string_view message) = nullptr;

    bool reads_mail() const { return count_documents != nullptr; }
};

/// A system of a user's own that is told of what arrives.
struct Hook {
    std::string id;
    Address address;
    KindName<HookKind> kind;
    std::string url;
    std::vector<Bytes> tls_roots;
    /// For HTTP Basic, unless the user is empty.
    std::string user;
    Bytes password;
    Time added;
    /// What a webhook is signed with.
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
