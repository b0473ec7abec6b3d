#include "hisp/core/audit/audit.h"

#include <algorithm>

#include <unistd.h>

#include "base/ids.h"
#include "hisp/core/audit/audit_chain.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/audit/export_list.h"
#include "hisp/core/audit/layout.h"
#include "hisp/core/records/layout.h"

namespace hisp::core {
namespace {

bool matches(const AuditRecord& record, const AuditQuery& query) {
    const bool is_refused_mail = record.event == events::refused.name.str() && record.transfer &&
                                 record.transfer->kind == direct_message;
    return (!query.refused_mail || is_refused_mail) &&
           (!query.event || record.event == query.event->name.str()) &&
           (query.address.empty() || record.actor == query.address ||
            record.target == query.address) &&
           (query.message_id.empty() || record.message_id == query.message_id);
}

}  // namespace

log::Fields log_fields(const AuditRecord& record) {
    return {{"event", record.event}, {"message_id", record.message_id}, {"target", record.target},
            {"actor", record.actor}, {"client", record.client},         {"reason", record.reason}};
}

void Change::note(const Event& event, AuditRecord record) const {
    record.at = now;
    record.event = event.name.str();
    record.actor = actor.name;
    record.client = actor.client;
    const auto serial = next_serial();
    if (record.transfer) {
        record.transfer->process = static_cast<std::uint64_t>(getpid());
        mark_for_export(writer, serial);
    }
    // Refusals are left out here: Refusals::record() logs them even if they cannot be stored.
    if (!record.message_id.empty() && event != events::refused && event != events::login_failed) {
        writer.after_commit([text = record.detail, fields = log_fields(record)] {
            log::write(log::Level::Info, text, fields);
        });
    }
    append_to_chain(writer, serial, std::move(record));
}

void Change::note_administration(const Event& event, std::string target, std::string detail) const {
    note(event, {.target = std::move(target), .detail = std::move(detail)});
    writer.put(layout::generation, next_serial());
}

Change::operator Snapshot() const {
    return writer;
}

AuditPage search_audit(store::Reader& reader, const AuditQuery& query) {
    auto range = layout::audit.range();
    range.from += query.since ? first_serial_at(*query.since) : "";
    for (const auto& end : {query.before, query.until ? first_serial_at(*query.until) : ""}) {
        range.until = end.empty() ? range.until : std::min(range.until, layout::audit.stored(end));
    }
    AuditPage page;
    std::string last;
    std::size_t searched = 0;
    layout::audit.scan(reader, range, store::Order::Descending,
                       [&](std::string_view serial, AuditRecord record) {
                           const bool wanted = matches(record, query);
                           if (searched++ == query.most_searched ||
                               (wanted && page.records.size() == query.limit)) {
                               page.next = last;
                               return store::Scan::Stop;
                           }
                           if (wanted) {
                               page.records.push_back(std::move(record));
                           }
                           last = serial;
                           return store::Scan::Continue;
                       });
    return page;
}

}  // namespace hisp::core
