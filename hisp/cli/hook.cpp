#include "base/text.h"
#include "hisp/admin/listings.h"
#include "hisp/admin/validation.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/certificate_options.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/config/installation.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/hooks.h"
#include "hisp/core/registry/records.h"
#include "hisp/doors/dsub/hook_caller.h"
#include "hisp/doors/web/webhook_caller.h"
#include "net/url.h"
#include "store/store.h"

namespace hisp::cli {
namespace {

void add_hook(const Call& call) {
    if (call.has("--user") != call.has("--password-stdin") || contains(call.text("--user"), ":")) {
        throw WrongCall("Give --user, without a colon, together with --password-stdin.");
    }
    if (call.has("--dsub") == call.has("--webhook")) {
        throw WrongCall("Give either --webhook URL or --dsub URL.");
    }
    const core::Hook hook{
        .address = Address::parse(call.text("ADDRESS")),
        .kind = call.has("--dsub") ? dsub::hook_kind.name : web::webhook_kind.name,
        .url = admin::hook_url(call.text("--dsub") + call.text("--webhook")),
        .tls_roots = core::to_stored(certificates_of(call, "--tls-ca")),
        .user = call.text("--user"),
        .password = {password_if_asked(call)}};
    const auto added = open_installation(call).change(
        [&](const core::Change& change) { return core::add_hook(change, hook); });
    if (added.kind == dsub::hook_kind.name) {
        say("Added hook {}. Document notifications that reach {} from now on are also posted to "
            "{}.",
            added.id, added.address.str(), added.url);
    } else {
        remark("Added hook {}. Its calls are signed with this secret, which is not shown again:",
               added.id);
        say("{}", added.secret);
    }
}

void list_hooks(const Call& call) {
    const auto address = call.parsed_if_given<Address>("ADDRESS");
    Listing listing{{"id", "address", "kind", "url", "user"},
                    "There are no hooks. Add one with `hisp hook add`."};
    listing.rows = open_installation(call).store->read(
        [&](store::Reader& reader) { return admin::hooks(reader, address); });
    listing.print(call);
}

bool is_named_by(const core::Hook& hook, const std::string& word) {
    const auto url = net::Url::try_parse_http_too(word);
    return word == hook.id ||
           (url ? url->str() == hook.url : Address::try_parse(word) == hook.address);
}

void remove_hook(const Call& call) {
    const auto& words = call.all("WHICH");
    if (words.empty()) {
        throw WrongCall("Name the hook by its id, its address or its URL.");
    }
    const auto removed = open_installation(call).change([&](const core::Change& change) {
        auto hooks = core::list_hooks(change.writer, std::nullopt);
        std::erase_if(hooks, [&](const core::Hook& hook) {
            return !std::ranges::all_of(
                words, [&](const std::string& word) { return is_named_by(hook, word); });
        });
        if (hooks.size() != 1) {
            throw Error(Reason::NotFound, "That names {} hooks. Give an id from `hisp hook list`.",
                        hooks.size());
        }
        core::remove_hook(change, hooks.front());
        return hooks.front();
    });
    say("Nothing more is posted to {} for {}.", removed.url, removed.address.str());
}

}  // namespace

Command hook_commands() {
    const std::string example =
        "hisp hook add intake@direct.clinic.example --dsub https://ehr.clinic.example/notify";
    return {
        .name = "hook",
        .summary = "Systems of your own that are told of what arrives",
        .examples = {example, "hisp hook list"},
        .subcommands = {
            {"add",
             "Call a URL when something happens in a mailbox",
             {"hisp hook add ehr@direct.clinic.example --webhook https://ehr.clinic.example/events",
              example},
             {argument("ADDRESS", "The mailbox"),
              option("--webhook", "URL",
                     "Is told of arrivals and changes of status; prints the signing secret"),
              option("--dsub", "URL", "Is posted the document notifications, as ITI-53"),
              option("--tls-ca", "FILE", "Verify it by this CA, not the system's",
                     Presence::Repeated),
              option("--user", "NAME", "Log in there by HTTP Basic"),
              flag("--password-stdin", "Read that password from standard input")},
             add_hook},
            {"list",
             "List the hooks",
             {"hisp hook list --json"},
             {argument("ADDRESS", "Only this mailbox's", Presence::Optional), json_flag()},
             list_hooks},
            {"remove",
             "Remove a hook; calls that wait are dropped when their turn comes",
             {"hisp hook remove 3fa1c9027be4d815", "hisp hook remove intake@direct.clinic.example"},
             {argument("WHICH", "Its id, address or URL, or several of those", Presence::Repeated)},
             remove_hook},
        }};
}

}  // namespace hisp::cli
