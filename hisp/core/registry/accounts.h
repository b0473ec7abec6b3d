#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

std::optional<Account> find_account(store::Reader& reader, const Address& address);
Account require_account(store::Reader& reader, const Address& address);
/// As require_account(), in words for a sender.
Account require_recipient(store::Reader& reader, const Address& address);

/// The accounts that demand this certificate, which is in DER.
std::vector<Account> holders_of(store::Reader& reader, std::string_view client_certificate);

std::vector<Account> delegators_of(store::Reader& reader, const Address& delegate);

/// False if a code of that step or a later one has been used.
bool use_totp_step(store::Writer& writer, const Address& address, std::uint64_t step);

/// Of all domains when `domain` is empty.
std::vector<Account> list_accounts(store::Reader& reader, const std::optional<Domain>& domain);

/// Checks and stores a new account, and notes nothing. Call add_account(), which also sets the
/// address's earlier mail aside.
Account insert_account(const Change& change, Account account);
/// Words the kind and the rights of an account for the audit trail.
std::string describe_account(const Account& account);
/// `what` tells the audit trail what is different.
void update_account(const Change& change, const Account& account, std::string what);
/// With its tokens, hooks and delegations, and the certificates whose key its user holds. Its
/// messages are kept.
void remove_account(const Change& change, const Address& address);

void add_delegate(const Change& change, const Address& owner, const Address& delegate);
void revoke_delegate(const Change& change, const Address& owner, const Address& delegate);

}  // namespace hisp::core
