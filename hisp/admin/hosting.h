#pragma once

#include "hisp/admin/listings.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/pages.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/transactions.h"

namespace hisp::admin {

/// The fields of an account that an admin sets.
/// An empty field leaves the account's value unchanged.
struct UserEdit {
    std::optional<std::string> password_hash;
    /// The new client certificate in DER. An empty inner value removes the account's certificate.
    std::optional<std::optional<Bytes>> client_certificate;
    bool resets_totp = false;
    std::optional<std::vector<core::Role>> roles;
    std::optional<bool> disabled;
    std::optional<std::uint64_t> quota;
    std::optional<std::vector<Address>> delegates;
};

/// The admin's use cases for domains, users, tokens and hooks. Whoever can set a login can use it,
/// so the owner of a mailbox is told of each change that could open it.
class Hosting {
public:
    Hosting(core::Transactions& transactions, const Clock& clock, Duration retention_pause)
        : transactions_(transactions), clock_(clock), retention_pause_(retention_pause) {}

    Rows domains();
    /// Hosts a domain.
    /// Unless `is_bare`, it gets a certificate from the local CA, and trusts that CA.
    Task<> add_domain(const core::Actor& actor, const Domain& domain, bool is_bare);
    /// Counts the mail that a retention would delete once its pause is over.
    core::MailCount preview_retention(const Domain& domain, std::optional<Duration> retention);
    Task<> set_retention(const core::Actor& actor, const Domain& domain,
                         std::optional<Duration> retention);
    Task<> remove_domain(const core::Actor& actor, const Domain& domain);

    Rows users(const std::optional<Domain>& domain);
    /// Adds a user, and returns the new user's row.
    Task<boost::json::object> add_user(const core::Actor& actor, const core::Account& account,
                                       const UserEdit& edit);
    Task<> edit_user(const core::Actor& actor, const Address& address, const UserEdit& edit);
    /// Gives the user the mail of the address's earlier owners, and returns the number of messages.
    Task<std::size_t> hand_over_mail(const core::Actor& actor, const Address& address);
    Task<> remove_user(const core::Actor& actor, const Address& address);

    Rows tokens(const std::optional<Address>& owner);
    /// Creates a token and returns its bearer string. `lifetime` is a text such as `8h`, or empty
    /// for a token that never expires.
    Task<std::string> add_token(const core::Actor& actor, const Address& owner,
                                const std::string& name, const std::string& lifetime);
    Task<> revoke_token(const core::Actor& actor, const std::string& id);

    Rows hooks(const std::optional<Address>& address);
    Task<core::Hook> add_hook(const core::Actor& actor, const core::Hook& hook);
    Task<> remove_hook(const core::Actor& actor, const std::string& id);

private:
    core::Transactions& transactions_;
    const Clock& clock_;
    Duration retention_pause_;
};

}  // namespace hisp::admin
