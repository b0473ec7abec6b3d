
#include "hisp/core/audit/audit.h"

#include "base/text.h"
#include "hisp/admin/listings.h"
#include "hisp/cli/commands.h"
#include "hisp/cli/verify.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/command_line/time_option.h"
#include "hisp/config/installation.h"
#include "hisp/core/audit/audit_query.h"
#include "hisp/core/audit/events.h"
#include "mime/message_id.h"
#include "store/store.h"

namespace hisp::cli {
namespace {

void list_audit(const Call& call) {
    const auto bracketed = MessageId::from_field(call.text("--message"));
    const core::AuditQuery query{
        .since = time_option(call, "--since"),
        .event = core::find_event(call.text("--event")),
        .address = to_lower(call.text("--address")),
        .message_id = bracketed ? bracketed->str() : call.text("--message"),
        .limit = call.number("--limit", SIZE_MAX)};
    if (call.has("--event") && !query.event) {
        throw WrongCall("There is no event " + excerpt(call.text("--event")) +
                        ". Copy one from the EVENT column.");
    }
    Listing listing{{"at", "event", "actor", "target", "message_id", "reason", "detail"},
                    "No record matches."};
    auto page = open_installation(call).store->read(
        [&](store::Reader& reader) { return core::search_audit(reader, query); });
    std::ranges::reverse(page.records);
    listing.rows = admin::audit_records(page.records);
    listing.print(call);
}

void verify_audit(const Call& call) {
    if (call.has("--head") && call.text("--head").empty()) {
        throw WrongCall("--head is empty. Give the head that an earlier run has printed.");
    }
    verify_audit_trail(*open_installation(call).store, call.text("--head"));
}

}  // namespace

Command audit_commands() {
    return {
        .name = "audit",
        .summary = "Who did what, and what was refused and why",
        .examples = {"hisp audit list --limit 20"},
        .subcommands = {
            {"list",
             "List records, oldest first",
             {"hisp audit list --event request.refused --limit 20",
              "hisp audit list --address jones@direct.clinic.example --since 2026-01-01 --json"},
             {option("--since", "TIME", "From this date or time, in UTC"),
              option("--event", "NAME", "Such as request.refused or login.failed"),
              option("--address", "ADDRESS", "By or about this address or domain"),
              option("--message", "ID", "About this message"),
              option("--limit", "N", "Only the newest N"), json_flag()},
             list_audit},
            {"verify",
             "Find records that were altered or removed",
             {"hisp audit verify", "hisp audit verify --head \"$(cat last-head)\""},
             {option("--head", "LINK",
                     "The head that an earlier run has printed; it must still be there")},
             verify_audit},
        }};
}

}  // namespace hisp::cli
