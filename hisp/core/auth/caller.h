#pragma once

#include "base/memory_budget.h"
#include "base/clock.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

/// Who is asking, and what they may do.
struct Caller {
    /// Empty without a login.
    std::optional<Account> account;
    std::string client;
    /// What the login was made with, if the door has asked and it was a token.
    std::optional<Token> token;

    Actor actor() const { return {account ? account->address.str() : "anonymous", client}; }
    /// Makes a write transaction one that acts in the caller's name.
    Change change_in(store::Writer& writer, const Clock& clock) const {
        return {writer, actor(), clock.now()};
    }
    /// What limits for each client go by.
    std::string client_key() const;
    MemoryBudget::Sender as_sender() const {
        return account ? MemoryBudget::Sender::User : MemoryBudget::Sender::Stranger;
    }

    const Account& require_login() const;
    void require_role(Role role) const;

    /// As its owner or a delegate. A role gives no access to mail.
    bool acts_for(Snapshot snapshot, const Address& address) const;

    /// The account of `from`, if the caller may send in its name.
    Account require_sender(Snapshot snapshot, const Address& from) const;
};

}  // namespace hisp::core
