#include "hisp/admin/changes.h"
#include "hisp/admin/listings.h"
#include "hisp/admin/validation.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/config/installation.h"
#include "hisp/core/audit/change.h"
#include "store/store.h"

namespace hisp::cli {
namespace {

void list_subscriptions(const Call& call) {
    const auto address = call.parsed_if_given<Address>("ADDRESS");
    Listing listing{{"id", "door", "owner", "state", "topic", "patient", "consumer", "ends"},
                    "There are no subscriptions."};
    listing.rows = open_installation(call).store->read([&](store::Reader& reader) {
        return admin::subscriptions(reader, address, call.text("--patient"));
    });
    listing.print(call);
}

void cancel_one_subscription(const Call& call) {
    open_installation(call).change(
        [&](const core::Change& change) { admin::cancel_subscription(change, call.text("ID")); });
    say("The subscription has ended.");
}

}  // namespace

Command subscription_commands() {
    return {.name = "subscription",
            .summary = "The subscriptions that this broker holds",
            .examples = {"hisp subscription list"},
            .subcommands = {
                {"list",
                 "List them, oldest first",
                 {"hisp subscription list jones@direct.clinic.example --json"},
                 {argument("ADDRESS", "Only this subscriber's", Presence::Optional),
                  option("--patient", "ID", "Only those for this patient"), json_flag()},
                 list_subscriptions},
                {"cancel",
                 "End one, such as one whose id its subscriber has lost",
                 {"hisp subscription cancel 7c1e0f52-9d3b-4a68-b1c4-05e2a7d93f10"},
                 {argument("ID", "From `hisp subscription list`, or its URL")},
                 cancel_one_subscription},
            }};
}

}  // namespace hisp::cli
