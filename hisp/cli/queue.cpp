#include "hisp/cli/commands.h"
#include "hisp/cli/installation.h"
#include "hisp/cli/terminal.h"
#include "hisp/core/shipments.h"

namespace hisp::cli {
namespace {

void list(const Call& call) {
    Listing listing{{"id", "kind", "destination", "message_id", "attempts", "next", "last_error"},
                    "The queue is empty."};
    for (const auto& [job, message] : Installation(call).store->read(&core::list_queue)) {
        boost::json::object row{{"id", job.id},
                                {"kind", core::job_kind_names.of(job.kind)},
                                {"destination", job.destination},
                                {"created", format_rfc3339(job.created)},
                                {"attempts", job.attempts},
                                {"next", job.leased ? "in progress" : format_rfc3339(job.due)},
                                {"last_error", job.last_error}};
        if (message) {
            row["message_id"] = message->id.str();
            row["from"] = message->from.str();
            row["to"] = message->to.str();
        }
        listing.add(std::move(row));
    }
    listing.print(call);
}

void retry(const Call& call) {
    call.forbid_together("ID", "--all");
    const auto count = Installation(call).change([&](const core::Change& change) {
        if (call.has("ID")) {
            return core::retry_job(change, call.text("ID")) ? 1 : 0;
        }
        int made_due = 0;
        for (const auto& entry : core::list_queue(change.writer)) {
            made_due += core::retry_job(change, entry.job.id) ? 1 : 0;
        }
        return made_due;
    });
    say("{} job(s) made due now. Those in progress are left alone.", count);
}

void cancel(const Call& call) {
    const auto id = call.text("ID");
    if (Installation(call).change(
            [&](const core::Change& change) { return core::cancel_job(change, id); })) {
        say("Cancelled {}.", id);
    } else {
        say("{} is in progress. It is cancelled unless this attempt succeeds.", id);
    }
}

}  // namespace

Command queue_commands() {
    return {.name = "queue",
            .summary = "Messages and statuses that wait for another HISP",
            .examples = {"hisp queue list", "hisp queue retry"},
            .subcommands = {
                {"list",
                 "List the jobs, oldest first",
                 {"hisp queue list --json"},
                 {json_flag()},
                 list},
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
                 cancel},
            }};
}

}  // namespace hisp::cli
