#include "hisp/core/auth/caller.h"

#include <algorithm>

#include "hisp/core/registry/accounts.h"
#include "net/ip.h"

namespace hisp::core {

std::string Caller::client_key() const {
    const auto address = net::IpAddress::try_parse(client);
    return address ? address->client_key() : client;
}

const Account& Caller::require_login() const {
    if (!account) {
        throw Error(Reason::LoginRequired,
                    "Log in with your address and password, or with a bearer token.");
    }
    return *account;
}

void Caller::require_role(Role role) const {
    if (std::ranges::count(require_login().roles, role) == 0) {
        throw Error(Reason::Forbidden, "This needs the role {}. Ask the operator.",
                    role_names.of(role));
    }
}

bool Caller::acts_for(Snapshot snapshot, const Address& address) const {
    if (!account || account->address == address) {
        return account.has_value();
    }
    const auto owner = find_account(snapshot, address);
    return owner && std::ranges::count(owner->delegates, account->address) > 0;
}

Account Caller::require_sender(Snapshot snapshot, const Address& from) const {
    const auto& own = require_login();
    if (!acts_for(snapshot, from)) {
        throw Error(Reason::NotSender,
                    "{} may not send as {}. Put your own address in From, or ask the operator to "
                    "make you a delegate.",
                    own.address.str(), from.str());
    }
    auto sender = require_account(snapshot, from);
    if (sender.disabled) {
        throw Error(Reason::NotSender,
                    "{} is disabled, so nothing is sent in its name. Ask the operator.",
                    from.str());
    }
    return sender;
}

}  // namespace hisp::core
