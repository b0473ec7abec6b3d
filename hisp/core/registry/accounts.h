#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

std::optional<Account> find_account(store::Reader& reader, const Address& address);
Account require_account(store::Reader& reader, const Address& address);
/// Returns the account of `address`, or throws an error that is worded for a sender.
Account require_recipient(store::Reader& reader, const Address& address);

/// Lists the accounts whose logins require this TLS client certificate, given in DER.
std::vector<Account> holders_of(store::Reader& reader, std::string_view client_certificate);

std::vector<Account> delegators_of(store::Reader& reader, const Address& delegate);

/// Marks a TOTP time step as used. Returns false if that step or a later one was used before.
bool use_totp_step(store::Writer& writer, const Address& address, std::uint64_t step);

/// Lists the accounts of `domain`, or of all domains if it is empty.
std::vector<Account> list_accounts(store::Reader& reader, const std::optional<Domain>& domain);

/// Checks and stores a new account, without an audit record. Use add_account() instead, which also
/// sets the address's earlier mail aside.
Account insert_account(const Change& change, Account account);
/// Describes the kind and the rights of an account for the audit trail.
std::string describe_account(const Account& account);
/// Stores a changed account. `what` describes the change for the audit trail.
void update_account(const Change& change, const Account& account, std::string what);
/// Removes an account with its tokens, hooks and delegations, and the certificates whose key its
/// user holds. Its messages are kept.
void remove_account(const Change& change, const Address& address);

void add_delegate(const Change& change, const Address& owner, const Address& delegate);
void revoke_delegate(const Change& change, const Address& owner, const Address& delegate);

}  // namespace hisp::core
