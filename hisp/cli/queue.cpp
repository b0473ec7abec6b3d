#include "hisp/cli/commands.h"
#include "hisp/cli/node.h"
#include "hisp/cli/terminal.h"
#include "hisp/core/layout.h"
#include "hisp/core/queue_admin.h"

namespace hisp::cli {
namespace {

std::string next_attempt(const core::Job& job) {
    if (job.held) {
        return "after an earlier one";
    }
    return job.leased ? "in progress" : format_rfc3339(job.due);
}

void list(const Call& call) {
    Listing listing{{"id", "kind", "destination", "message_id", "attempts", "next", "last_error"},
                    "The queue is empty."};
    Installation installation(call);
    const Node node(installation);
    for (const auto& [job, subject] : installation.store->read(
             [&](store::Reader& reader) { return core::list_queue(reader, node.core.handlers); })) {
        listing.add({{"id", job.id},
                     {"kind", core::job_kind_names.of(job.kind)},
                     {"destination", job.destination},
                     {"created", format_rfc3339(job.created)},
                     {"attempts", job.attempts},
                     {"next", next_attempt(job)},
                     {"last_error", job.last_error},
                     {"message_id", subject.message_id},
                     {"from", subject.from},
                     {"to", subject.to}});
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
        for (const auto& job : core::layout::jobs.all(change.writer)) {
            made_due += core::retry_job(change, job.id) ? 1 : 0;
        }
        return made_due;
    });
    say("{} job(s) made due now. Those in progress are left alone.", count);
}

void cancel(const Call& call) {
    const auto id = call.text("ID");
    Installation installation(call);
    const Node node(installation);
    if (installation.change([&](const core::Change& change) {
            return core::cancel_job(change, node.core.handlers, id);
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
