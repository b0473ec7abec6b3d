#include "base/text.h"
#include "certs/key_files.h"
#include "hisp/admin/changes.h"
#include "hisp/admin/listings.h"
#include "hisp/admin/validation.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/config/installation.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/auth/passwords.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/records.h"
#include "store/store.h"

namespace hisp::cli {
namespace {

std::string new_password_hash(const Call& call) {
    if (!call.has("--password-stdin")) {
        throw WrongCall("Give the password on standard input, with --password-stdin.");
    }
    const auto password = read_password();
    if (password.empty()) {
        throw Error(Reason::InvalidArgument,
                    "The password is empty. Give it as the first line of standard input.");
    }
    return core::hash_password(password);
}

std::optional<Bytes> client_certificate(const Call& call) {
    if (!call.has("--client-cert")) {
        return std::nullopt;
    }
    return admin::end_entity(certs::read_certificates(call.text("--client-cert")));
}

std::vector<core::Role> roles(const Call& call) {
    std::vector<core::Role> chosen;
    for (const auto& name : call.all("--role")) {
        const auto role = core::role_names.find(name);
        if (!role) {
            throw WrongCall("There is no role " + excerpt(name) +
                            ". The roles are admin, publisher and subscriber.");
        }
        std::erase(chosen, *role);
        chosen.push_back(*role);
    }
    return chosen;
}

void add_user(const Call& call) {
    call.forbid_together("--shared", "--password-stdin");
    core::Account account{.address = Address::parse(call.text("ADDRESS")),
                          .client_certificate = client_certificate(call),
                          .end_to_end = call.has("--end-to-end"),
                          .roles = roles(call)};
    if (call.has("--password-stdin") || !(call.has("--shared") || account.client_certificate)) {
        account.password_hash = new_password_hash(call);
    }
    const auto former = open_installation(call).change([&](const core::Change& change) {
        core::add_account(change, account);
        return core::count_former_mail(change.writer, account.address);
    });
    say("Added {}.", account.address.str());
    if (former > 0) {
        say("Its mailbox is empty. To give it the {} message(s) of the earlier owner: hisp user "
            "hand-over {}",
            former, account.address.str());
    }
    if (account.end_to_end) {
        say("It receives mail once it has its certificate: hisp cert import {} FILE",
            account.address.str());
    }
}

void list_users(const Call& call) {
    const auto domain = call.parsed_if_given<Domain>("DOMAIN");
    Listing listing{{"address", "roles", "delegates", "disabled", "end_to_end", "totp", "used",
                     "quota", "client_cert"},
                    "There are no users. Add one with `hisp user add`."};
    listing.rows = open_installation(call).store->read(
        [&](store::Reader& reader) { return admin::users(reader, domain); });
    listing.print(call);
}

void edit(const Call& call, const std::string& what,
          const std::function<void(core::Account&)>& apply) {
    const auto address = Address::parse(call.text("ADDRESS"));
    open_installation(call).change([&](const core::Change& change) {
        auto account = core::require_account(change.writer, address);
        apply(account);
        core::update_account(change, account, what);
    });
    say("{}: {}.", address.str(), what);
}

void passwd(const Call& call) {
    const auto hash = new_password_hash(call);
    edit(call, "password changed", [&](core::Account& account) { account.password_hash = hash; });
}

void set_client_certificate(const Call& call) {
    if (call.has("--client-cert") == call.has("--none")) {
        throw WrongCall("Give either --client-cert FILE or --none.");
    }
    const auto certificate = client_certificate(call);
    edit(call, certificate ? "client certificate set" : "client certificate no longer needed",
         [&](core::Account& account) { account.client_certificate = certificate; });
}

void set_roles(const Call& call) {
    if (call.has("--role") == call.has("--none")) {
        throw WrongCall("Give each role that it is to have with --role, or --none.");
    }
    const auto chosen = roles(call);
    edit(call, "roles set to " + (chosen.empty() ? "none" : join(call.all("--role"), ", ")),
         [&](core::Account& account) { account.roles = chosen; });
}

void set_quota(const Call& call) {
    const auto quota = admin::quota(call.text("SIZE"));
    edit(call, "quota set to " + call.text("SIZE"),
         [&](core::Account& account) { account.quota = quota; });
}

void reset_totp(const Call& call) {
    edit(call, "TOTP turned off", [](core::Account& account) { account.totp_secret.clear(); });
}

void disable(const Call& call) {
    edit(call, "disabled", [](core::Account& account) { account.disabled = true; });
}

void enable(const Call& call) {
    edit(call, "enabled", [](core::Account& account) { account.disabled = false; });
}

void remove_user(const Call& call) {
    const auto address = Address::parse(call.text("ADDRESS"));
    open_installation(call).change(
        [&](const core::Change& change) { admin::remove_user(change, address); });
    say("Removed {}. Its messages are kept, but whoever gets the address next does not see them.",
        address.str());
}

void hand_over(const Call& call) {
    const auto address = Address::parse(call.text("ADDRESS"));
    const auto count = open_installation(call).change(
        [&](const core::Change& change) { return core::hand_over_former_mail(change, address); });
    say("{} now has the {} message(s) of its earlier owner.", address.str(), count);
}

void delegate(const Call& call) {
    const auto owner = Address::parse(call.text("ADDRESS"));
    const auto other = Address::parse(call.text("--to"));
    const bool revoke = call.has("--revoke");
    open_installation(call).change([&](const core::Change& change) {
        (revoke ? core::revoke_delegate : core::add_delegate)(change, owner, other);
    });
    say("{} {} and sends for {}.", other.str(), revoke ? "no longer reads" : "now reads",
        owner.str());
}

}  // namespace

Command user_commands() {
    const auto address = argument("ADDRESS", "Such as jones@direct.clinic.example");
    const auto password = flag("--password-stdin", "Read the password from standard input");
    const auto client_cert =
        option("--client-cert", "FILE",
               "Demand this TLS client certificate at every login; for SOAP it is enough");
    const auto role =
        option("--role", "ROLE", "admin, publisher or subscriber", Presence::Repeated);
    const std::string example = "jones@direct.clinic.example";
    return {.name = "user",
            .summary = "Addresses and their logins",
            .examples = {"hisp user add " + example + " --password-stdin", "hisp user list"},
            .subcommands = {
                {"add",
                 "Add an address with its login",
                 {"hisp user add " + example + " --password-stdin < password.txt",
                  "hisp user add intake@direct.clinic.example --shared"},
                 {address, password,
                  flag("--shared", "No password: only delegates and tokens use it"), client_cert,
                  flag("--end-to-end", "The user keeps the key; messages stay sealed here"), role},
                 add_user},
                {"list",
                 "List the users",
                 {"hisp user list direct.clinic.example --json"},
                 {argument("DOMAIN", "Only this domain's", Presence::Optional), json_flag()},
                 list_users},
                {"passwd",
                 "Set a new password",
                 {"hisp user passwd " + example + " --password-stdin"},
                 {address, password},
                 passwd},
                {"client-cert",
                 "Replace or drop the client certificate",
                 {"hisp user client-cert " + example + " --client-cert renewed.pem"},
                 {address, client_cert, flag("--none", "Demand none")},
                 set_client_certificate},
                {"roles",
                 "Replace its roles",
                 {"hisp user roles " + example + " --role publisher --role subscriber"},
                 {address, role, flag("--none", "Take all away")},
                 set_roles},
                {"quota",
                 "Limit the mail that it holds",
                 {"hisp user quota " + example + " 2GB"},
                 {address, argument("SIZE", "Such as 500MB or 2GB, or none")},
                 set_quota},
                {"reset-totp",
                 "Turn off its second factor, as when the phone is lost",
                 {"hisp user reset-totp " + example},
                 {address},
                 reset_totp},
                {"disable",
                 "Stop its logins and its sending; mail still arrives",
                 {"hisp user disable " + example},
                 {address},
                 disable},
                {"enable", "Undo disable", {"hisp user enable " + example}, {address}, enable},
                {"remove",
                 "Remove it with its tokens, delegations, hooks and subscriptions",
                 {"hisp user remove " + example},
                 {address},
                 remove_user},
                {"hand-over",
                 "Give it the mail that its address had before it was removed and added again",
                 {"hisp user hand-over " + example},
                 {address},
                 hand_over},
                {"delegate",
                 "Let another user read and send for an address",
                 {"hisp user delegate intake@direct.clinic.example --to " + example},
                 {address, option("--to", "OTHER", "The delegate", Presence::Required),
                  flag("--revoke", "End the delegation")},
                 delegate},
            }};
}

}  // namespace hisp::cli
