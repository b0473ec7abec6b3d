#include "hisp/admin/listings.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/config/installation.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/registry/tokens.h"
#include "store/store.h"

namespace hisp::cli {
namespace {

void add_token(const Call& call) {
    const auto owner = Address::parse(call.text("ADDRESS"));
    say("{}", open_installation(call).change([&](const core::Change& change) {
        return core::add_token(change, owner, call.text("--name"),
                               core::parse_lifetime(call.text("--lifetime")));
    }));
}

void list_tokens(const Call& call) {
    const auto address = call.parsed_if_given<Address>("ADDRESS");
    Listing listing{{"id", "address", "name", "created", "expires"},
                    "There are no tokens. Add one with `hisp token add`."};
    listing.rows = open_installation(call).store->read(
        [&](store::Reader& reader) { return admin::tokens(reader, address); });
    listing.print(call);
}

void revoke(const Call& call) {
    const auto token = open_installation(call).change(
        [&](const core::Change& change) { return core::revoke_token(change, call.text("ID")); });
    say("Revoked the token {} of {}.", token.id, token.owner.str());
}

}  // namespace

Command token_commands() {
    return {
        .name = "token",
        .summary = "Bearer tokens, for programs",
        .examples = {"hisp token add jones@direct.clinic.example --name ehr", "hisp token list"},
        .subcommands = {
            {"add",
             "Print a new token. It cannot be shown again",
             {"export HISP_TOKEN=$(hisp token add jones@direct.clinic.example --name ehr)"},
             {argument("ADDRESS", "The user it logs in as"),
              option("--name", "TEXT", "What it is for"),
              option("--lifetime", "TIME", "Such as 8h or 90d. Without it, until it is revoked")},
             add_token},
            {"list",
             "List the tokens by id",
             {"hisp token list --json"},
             {argument("ADDRESS", "Only this user's", Presence::Optional), json_flag()},
             list_tokens},
            {"revoke",
             "End a token",
             {"hisp token revoke 5f0c2a9d41e7b386"},
             {argument("ID", "From `hisp token list`")},
             revoke},
        }};
}

}  // namespace hisp::cli
