#include "hisp/admin/listings.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/queue/queue_admin.h"
#include "hisp/server/node.h"
#include "store/store.h"

namespace hisp::cli {
namespace {

void list_jobs(const Call& call) {
    auto installation = open_installation(call);
    const server::Node node(installation);
    Listing listing{{"id", "kind", "destination", "message_id", "attempts", "next", "last_error"},
                    "The queue is empty."};
    listing.rows = installation.store->read(
        [&](store::Reader& reader) { return admin::jobs(reader, node.core.queue); });
    listing.print(call);
}

void retry(const Call& call) {
    call.forbid_together("ID", "--all");
    const auto count = open_installation(call).change([&](const core::Change& change) {
        return call.has("ID") ? static_cast<std::size_t>(core::retry_job(change, call.text("ID")))
                              : core::retry_all_jobs(change);
    });
    say("{} job(s) made due now. Those in progress are left alone.", count);
}

void cancel_one_job(const Call& call) {
    const auto id = call.text("ID");
    auto installation = open_installation(call);
    const server::Node node(installation);
    if (installation.change([&](const core::Change& change) {
            return core::cancel_job(change, node.core.queue, id);
        })) {
        say("Cancelled {}.", id);
    } else {
        say("{} is in progress. It is cancelled unless this attempt succeeds.", id);
    }
}

}  // namespace

Command queue_commands() {
    return {.name = "queue",
            .summary = "Messages, statuses and notifications that wait to go out",
            .examples = {"hisp queue list", "hisp queue retry"},
            .subcommands = {
                {"list",
                 "List the jobs, oldest first",
                 {"hisp queue list --json"},
                 {json_flag()},
                 list_jobs},
                {"retry",
                 "Try a job, or all of them, now",
                 {"hisp queue retry", "hisp queue retry 0665f3a1c2d4e07b19aa"},
                 {argument("ID", "From `hisp queue list`", Presence::Optional),
                  flag("--all", "Every job (the default)")},
                 retry},
                {"cancel",
                 "Give a job up; its message shows as failed",
                 {"hisp queue cancel 0665f3a1c2d4e07b19aa"},
                 {argument("ID", "From `hisp queue list`")},
                 cancel_one_job},
            }};
}

}  // namespace hisp::cli
