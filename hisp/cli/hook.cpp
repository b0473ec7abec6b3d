#include "base/text.h"
#include "hisp/cli/certificate_rows.h"
#include "hisp/cli/commands.h"
#include "hisp/cli/installation.h"
#include "hisp/cli/terminal.h"
#include "hisp/core/hooks.h"
#include "net/guard.h"

namespace hisp::cli {
namespace {

std::string hook_url(const std::string& text) {
    const auto url = net::Url::try_parse_http_too(text);
    if (!url || (url->scheme == net::Scheme::Http && !net::is_loopback(url->host))) {
        throw Error(Reason::InvalidArgument,
                    "The URL is not usable. Give an https one without a login; plain http is for "
                    "this machine only.");
    }
    return url->str();
}

void add(const Call& call) {
    if (call.has("--user") != call.has("--password-stdin") || contains(call.text("--user"), ":")) {
        throw WrongCall("Give --user, without a colon, together with --password-stdin.");
    }
    const core::Hook hook{.address = Address::parse(call.text("ADDRESS")),
                          .url = hook_url(call.text("--dsub")),
                          .tls_roots = core::to_stored(certificates_of(call, "--tls-ca")),
                          .user = call.text("--user"),
                          .password = {password_if_asked(call)}};
    const auto id = Installation(call).change(
        [&](const core::Change& change) { return core::add_hook(change, hook); });
    say("Added hook {}. Document notifications that reach {} from now on are also posted to {}.",
        id, hook.address.str(), hook.url);
}

void list(const Call& call) {
    const auto address = call.parsed_if_given<Address>("ADDRESS");
    Listing listing{{"id", "address", "kind", "url", "user"},
                    "There are no hooks. Add one with `hisp hook add`."};
    for (const auto& hook : Installation(call).store->read(
             [&](store::Reader& reader) { return core::list_hooks(reader, address); })) {
        listing.add({{"id", hook.id},
                     {"address", hook.address.str()},
                     {"kind", core::hook_kind_names.of(hook.kind)},
                     {"url", hook.url},
                     {"user", hook.user},
                     {"tls_ca", labels_of(hook.tls_roots)},
                     {"added", format_rfc3339(hook.added)}});
    }
    listing.print(call);
}

bool is_named_by(const core::Hook& hook, const std::string& word) {
    const auto url = net::Url::try_parse_http_too(word);
    return word == hook.id ||
           (url ? url->str() == hook.url : Address::try_parse(word) == hook.address);
}

void remove(const Call& call) {
    const auto& words = call.all("WHICH");
    if (words.empty()) {
        throw WrongCall("Name the hook by its id, its address or its URL.");
    }
    const auto removed = Installation(call).change([&](const core::Change& change) {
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
             "Post the document notifications of a mailbox to a URL",
             {example},
             {argument("ADDRESS", "The mailbox"),
              option("--dsub", "URL", "A recipient of ITI-53", Presence::Required),
              option("--tls-ca", "FILE", "Verify it by this CA, not the system's",
                     Presence::Repeated),
              option("--user", "NAME", "Log in there by HTTP Basic"),
              flag("--password-stdin", "Read that password from standard input")},
             add},
            {"list",
             "List the hooks",
             {"hisp hook list --json"},
             {argument("ADDRESS", "Only this mailbox's", Presence::Optional), json_flag()},
             list},
            {"remove",
             "Remove a hook; calls that wait are dropped when their turn comes",
             {"hisp hook remove 3fa1c9027be4d815", "hisp hook remove intake@direct.clinic.example"},
             {argument("WHICH", "Its id, address or URL, or several of those", Presence::Repeated)},
             remove},
        }};
}

}  // namespace hisp::cli
