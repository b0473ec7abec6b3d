#include "hisp/core/registry/accounts.h"

#include <algorithm>

#include "base/crypto.h"
#include "base/ids.h"
#include "base/text.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/hooks.h"
#include "hisp/core/registry/layout.h"
#include "hisp/core/registry/tokens.h"
#include "store/store.h"

namespace hisp::core {
namespace {

std::string account_key(const Address& address) {
    return key_of(address.domain().str(), address.local_part());
}

std::string certificate_key(std::string_view der, std::string_view address = {}) {
    return key_of(to_hex(sha256(der)), address);
}

/// Two of the longest addresses do not fit into one key, so the delegate's may be
/// replaced by its digest.
std::string delegation_key(const Address& delegate, const Address& owner) {
    auto key = key_of(delegate.str(), owner.str());
    return layout::delegations.stored(key).size() <= store::longest_key
               ? key
               : key_of(to_hex(sha256(delegate.str())), owner.str());
}

/// Calls `apply` with each index and the account's key in it.
void for_each_entry(const Account& account, const auto& apply) {
    if (account.client_certificate) {
        apply(layout::certificate_holders,
              certificate_key(account.client_certificate->value, account.address.str()));
    }
    for (const auto& delegate : account.delegates) {
        apply(layout::delegations, delegation_key(delegate, account.address));
    }
}

void erase_account(store::Writer& writer, const Address& address) {
    for_each_entry(find_account(writer, address).value_or(Account()),
                   [&](const Index& index, const std::string& key) { index.erase(writer, key); });
    layout::accounts.erase(writer, account_key(address));
}

void put_account(store::Writer& writer, const Account& account) {
    erase_account(writer, account.address);
    layout::accounts.put(writer, account_key(account.address), account);
    for_each_entry(account,
                   [&](const Index& index, const std::string& key) { index.add(writer, key); });
}

std::vector<Account> accounts_under(store::Reader& reader, const Index& index,
                                    const std::string& start) {
    std::vector<Account> accounts;
    for (const auto& key :
         index.keys(reader, index.range(start), store::Order::Ascending, SIZE_MAX)) {
        accounts.push_back(require_account(reader, Address::parse(cut(key, '\0').second)));
    }
    return accounts;
}

}  // namespace

std::optional<Account> find_account(store::Reader& reader, const Address& address) {
    return layout::accounts.get(reader, account_key(address));
}

Account require_account(store::Reader& reader, const Address& address) {
    if (auto account = find_account(reader, address)) {
        return std::move(*account);
    }
    throw Error(Reason::NotFound, "There is no user {}. See `hisp user list`.", address.str());
}

Account require_recipient(store::Reader& reader, const Address& address) {
    if (auto account = find_account(reader, address)) {
        return std::move(*account);
    }
    throw Error(Reason::UnknownRecipient, "There is no address {} here. Check the spelling.",
                address.str());
}

std::vector<Account> holders_of(store::Reader& reader, std::string_view client_certificate) {
    return accounts_under(reader, layout::certificate_holders, certificate_key(client_certificate));
}

std::vector<Account> delegators_of(store::Reader& reader, const Address& delegate) {
    auto owners = accounts_under(reader, layout::delegations, key_of(delegate.str()));
    if (layout::delegations.stored(key_of(delegate.str())).size() + Address::longest >
        store::longest_key) {
        std::ranges::move(
            accounts_under(reader, layout::delegations, key_of(to_hex(sha256(delegate.str())))),
            std::back_inserter(owners));
    }
    return owners;
}

// A one-time code must not be accepted twice (RFC 6238 5.2).
bool use_totp_step(store::Writer& writer, const Address& address, std::uint64_t step) {
    auto account = require_account(writer, address);
    if (step <= account.totp_step) {
        return false;
    }
    account.totp_step = step;
    put_account(writer, account);
    return true;
}

std::vector<Account> list_accounts(store::Reader& reader, const std::optional<Domain>& domain) {
    return layout::accounts.all(reader, domain ? key_of(domain->str()) : "");
}

Account insert_account(const Change& change, Account account) {
    const auto address = account.address.str();
    require_hosted(change.writer, account.address.domain());
    // HTTP Basic has no way to carry a colon in a name (RFC 7617 2), and only quoting allows one.
    if (address.starts_with('"')) {
        throw Error(Reason::InvalidAddress, "Choose an address that needs no quotation marks.");
    }
    if (find_account(change.writer, account.address)) {
        throw Error(Reason::AlreadyExists, "The user {} exists already. See `hisp user passwd`.",
                    address);
    }
    const auto credentials = list_credentials(change.writer, certs::Holder(account.address));
    if (account.end_to_end && std::ranges::any_of(credentials, [](const Credential& held) {
            return held.key.has_value();
        })) {
        throw Error(Reason::EndToEndOnly,
                    "A private key for {} is stored here, so it cannot be end-to-end. Remove that "
                    "with `hisp cert remove` first.",
                    address);
    }
    account.address = Address::parse(address);
    account.created = change.now;
    account.owner_serial = next_serial();
    put_account(change.writer, account);
    return account;
}

std::string describe_account(const Account& account) {
    std::string text = account.end_to_end ? "end-to-end" : "sealed by the HISP";
    for (const auto role : account.roles) {
        text += fmt::format(", role {}", role_names.of(role));
    }
    return text + (account.client_certificate ? ", client certificate" : "");
}

void update_account(const Change& change, const Account& account, std::string what) {
    put_account(change.writer, account);
    change.note_administration(events::user_changed, account.address.str(), std::move(what));
}

void remove_account(const Change& change, const Address& address) {
    require_account(change.writer, address);
    for (const auto& token : list_tokens(change.writer, address)) {
        revoke_token(change, token.id);
    }
    for (const auto& other : delegators_of(change.writer, address)) {
        revoke_delegate(change, other.address, address);
    }
    for (const auto& hook : list_hooks(change.writer, address)) {
        remove_hook(change, hook);
    }
    // The next owner's mail must not be encrypted to a key that the departing owner keeps.
    const certs::Holder holder(address);
    for (const auto& credential : list_credentials(change.writer, holder)) {
        if (!credential.key) {
            remove_credential(change, holder, parse_stored(credential.certificate).fingerprint());
        }
    }
    erase_account(change.writer, address);
    change.note_administration(events::user_removed, address.str());
}

void add_delegate(const Change& change, const Address& owner, const Address& delegate) {
    auto account = require_account(change.writer, owner);
    require_account(change.writer, delegate);
    if (owner == delegate) {
        throw Error(Reason::InvalidArgument,
                    "{} needs no delegation to itself. Name another user with --to.", owner.str());
    }
    std::erase(account.delegates, delegate);
    account.delegates.push_back(delegate);
    update_account(change, account, "delegated to " + delegate.str());
}

void revoke_delegate(const Change& change, const Address& owner, const Address& delegate) {
    auto account = require_account(change.writer, owner);
    if (std::erase(account.delegates, delegate) == 0) {
        throw Error(Reason::NotFound, "{} is not a delegate of {}. See `hisp user list`.",
                    delegate.str(), owner.str());
    }
    update_account(change, account, "delegation to " + delegate.str() + " revoked");
}

}  // namespace hisp::core
