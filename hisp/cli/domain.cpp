#include "hisp/admin/changes.h"
#include "hisp/admin/listings.h"
#include "hisp/admin/validation.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/config/tls_files.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/retention.h"
#include "hisp/core/registry/domains.h"
#include "store/store.h"

namespace hisp::cli {
namespace {

void add_domain(const Call& call) {
    const auto domain = Domain::parse(call.text("DOMAIN"));
    auto installation = open_installation(call);
    if (call.has("--bare")) {
        installation.change([&](const core::Change& change) { core::add_domain(change, domain); });
        say("Added {}. It needs `hisp cert import` and `hisp anchor add` before it can exchange "
            "mail.",
            domain.str());
    } else {
        config::add_ready_domain(installation, domain);
        say("Added {} with a certificate from the local CA, which it trusts.", domain.str());
    }
    if (const auto retention = installation.store->read(
            [&](store::Reader& reader) { return core::retention_of(reader, domain); })) {
        say("It has the retention of {} that it had before.", format_duration(*retention));
    }
    say("If peers will connect by this name, the TLS certificate needs it too: `hisp cert issue "
        "--tls`.");
}

void list_domains(const Call& call) {
    Listing listing{{"domain", "users", "anchors", "retention", "created"},
                    "No domain is hosted. Add one with `hisp domain add`."};
    listing.rows = open_installation(call).store->read(
        [&](store::Reader& reader) { return admin::domains(reader); });
    listing.print(call);
}

void set_retention(const Call& call) {
    const auto domain = Domain::parse(call.text("DOMAIN"));
    const auto retention = admin::retention(call.text("TIME"));
    auto installation = open_installation(call);
    const auto older = installation.store->read([&](store::Reader& reader) {
        return core::count_older_mail(
            reader, domain, retention,
            installation.clock.now() + installation.config.core.retention_pause);
    });
    installation.change(
        [&](const core::Change& change) { core::set_retention(change, domain, retention, older); });
    if (!retention) {
        say("The messages of {} are kept for ever.", domain.str());
        return;
    }
    say("The server deletes the messages of {}, read or not, once they are {} old.", domain.str(),
        format_duration(*retention));
    say("That is {} when it begins to delete, after {}; until then you can set "
        "another.",
        core::describe(older), format_duration(installation.config.core.retention_pause));
}

void remove_domain(const Call& call) {
    const auto domain = Domain::parse(call.text("DOMAIN"));
    open_installation(call).change(
        [&](const core::Change& change) { admin::remove_domain(change, domain); });
    say("Removed {} with its certificates and anchors. Its messages are kept, and their "
        "retention goes on.",
        domain.str());
}

}  // namespace

Command domain_commands() {
    const auto domain = argument("DOMAIN", "Such as direct.clinic.example");
    return {
        .name = "domain",
        .summary = "The domains hosted here",
        .examples = {"hisp domain add direct.lab.example", "hisp domain list"},
        .subcommands = {
            {"add",
             "Host another domain, with a certificate from the local CA, which it trusts",
             {"hisp domain add direct.lab.example"},
             {domain, flag("--bare", "Give it no certificate and no anchor")},
             add_domain},
            {"list", "List the domains", {"hisp domain list --json"}, {json_flag()}, list_domains},
            {"retention",
             "Set how long its messages are kept",
             {"hisp domain retention direct.lab.example 365d"},
             {domain, argument("TIME", "Such as 365d, or forever")},
             set_retention},
            {"remove",
             "Stop hosting a domain that has no users left",
             {"hisp domain remove direct.lab.example"},
             {domain},
             remove_domain},
        }};
}

}  // namespace hisp::cli
