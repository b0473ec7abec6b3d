#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

/// The mail of an address from before it had its present owner. It is kept, and retention applies
/// to it, but nobody reads it unless the operator hands it over.
namespace hisp::core {

/// Adds an account with an empty mailbox: any mail that the address has had is set aside.
void add_account(const Change& change, Account account);
/// Gives the present owner the mail that was set aside, and returns the number of messages.
std::size_t hand_over_former_mail(const Change& change, const Address& address);

std::size_t count_former_mail(store::Reader& reader, const Address& address);

bool is_set_aside(store::Reader& reader, const Message& message, Party party);

/// Returns whether the present owner of that party's address has the message in a box.
bool is_open_to(store::Reader& reader, const Message& message, Party party);

}  // namespace hisp::core
