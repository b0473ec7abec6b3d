#pragma once

#include "base/clock.h"
#include "base/memory_budget.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

/// Who is asking, and what they may do.
struct Caller {
    /// The account that has logged in, or empty for an anonymous caller.
    std::optional<Account> account;
    std::string client;
    /// The token that the caller logged in with, if there was one and the door has passed it on.
    std::optional<Token> token;

    Actor actor() const { return {account ? account->address.str() : "anonymous", client}; }
    /// Makes a write transaction one that acts in the caller's name.
    Change change_in(store::Writer& writer, const Clock& clock) const {
        return {writer, actor(), clock.now()};
    }
    /// Returns the key under which per-client limits count this caller.
    std::string client_key() const;
    MemoryBudget::Sender as_sender() const {
        return account ? MemoryBudget::Sender::User : MemoryBudget::Sender::Stranger;
    }

    const Account& require_login() const;
    void require_role(Role role) const;

    /// Returns whether the caller owns `address` or is its delegate.
    /// A role gives no access to mail.
    bool acts_for(Snapshot snapshot, const Address& address) const;

    /// Returns the account of `from`, and throws unless the caller may send in its name.
    Account require_sender(Snapshot snapshot, const Address& from) const;
};

}  // namespace hisp::core
