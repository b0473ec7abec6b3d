#include "hisp/core/auth/mailbox_access.h"

#include "hisp/core/registry/accounts.h"

namespace hisp::core {

void require_mailbox(store::Reader& reader, const Caller& caller, const Address& mailbox) {
    caller.require_login();
    if (!caller.acts_for(reader, mailbox)) {
        throw Error(Reason::Forbidden,
                    "{} is not your mailbox. Ask the operator to make you a delegate.",
                    mailbox.str());
    }
}

std::vector<Account> mailboxes_of(store::Reader& reader, const Caller& caller) {
    auto mailboxes = delegators_of(reader, caller.require_login().address);
    mailboxes.insert(mailboxes.begin(), caller.require_login());
    return mailboxes;
}

}  // namespace hisp::core
