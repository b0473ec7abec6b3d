#include "hisp/core/audit.h"

#include <algorithm>

#include <unistd.h>

#include "base/ids.h"
#include "hisp/core/layout.h"
#include "hisp/core/transfer.h"

namespace hisp::core {
namespace {

bool matches(const AuditRecord& record, const AuditQuery& query) {
    return (!query.event || record.event == event_names.of(*query.event)) &&
           (query.address.empty() || record.actor == query.address ||
            record.target == query.address) &&
           (query.message_id.empty() || record.message_id == query.message_id);
}

}  // namespace

const Names<Event> event_names{
    {Event::MessageSubmitted, "message.submitted"},
    {Event::MessageReceived, "message.received"},
    {Event::MessageRepeated, "message.repeated"},
    {Event::MessageFetched, "message.fetched"},
    {Event::MailboxListed, "mailbox.listed"},
    {Event::StatusFetched, "status.fetched"},
    {Event::StatusChanged, "status.changed"},
    {Event::StatusLate, "status.late"},
    {Event::StatusUnmatched, "status.unmatched"},
    {Event::StatusKeptSealed, "status.kept_sealed"},
    {Event::StatusForwarded, "status.forwarded"},
    {Event::StatusNotForwarded, "status.not_forwarded"},
    {Event::Refused, "request.refused"},
    {Event::LoginFailed, "login.failed"},
    {Event::DomainAdded, "domain.added"},
    {Event::DomainRemoved, "domain.removed"},
    {Event::UserAdded, "user.added"},
    {Event::UserChanged, "user.changed"},
    {Event::UserRemoved, "user.removed"},
    {Event::TokenAdded, "token.added"},
    {Event::TokenRevoked, "token.revoked"},
    {Event::CertificateAdded, "cert.added"},
    {Event::CertificateRequested, "cert.requested"},
    {Event::CertificateRemoved, "cert.removed"},
    {Event::AnchorAdded, "anchor.added"},
    {Event::AnchorRemoved, "anchor.removed"},
    {Event::BundleAdded, "bundle.added"},
    {Event::BundleRemoved, "bundle.removed"},
    {Event::BundleNotRefreshed, "bundle.not_refreshed"},
    {Event::PeerAdded, "peer.added"},
    {Event::PeerRemoved, "peer.removed"},
    {Event::HookAdded, "hook.added"},
    {Event::HookRemoved, "hook.removed"},
    {Event::SubscriptionAdded, "subscription.added"},
    {Event::SubscriptionEnded, "subscription.ended"},
    {Event::Published, "metadata.published"},
    {Event::NotificationReceived, "notification.received"},
    {Event::NotificationSent, "notification.sent"},
    {Event::NotificationFailed, "notification.failed"},
    {Event::BrokerCalled, "broker.called"},
    {Event::JobRetried, "job.retried"},
    {Event::JobCancelled, "job.cancelled"},
};

void Change::note(Event event, const Message& message, std::string detail) const {
    note(event,
         {.target = message.to.str(), .message_id = message.id.str(), .detail = std::move(detail)});
}

void Change::note(Event event, AuditRecord record) const {
    record.at = now;
    record.event = event_names.of(event);
    record.actor = actor.name;
    record.client = actor.client;
    const auto serial = next_serial();
    if (record.transfer) {
        record.transfer->process = static_cast<std::uint64_t>(getpid());
        mark_for_export(writer, serial);
    }
    layout::audit.put(writer, serial, record);
}

void Change::note_administration(Event event, std::string target, std::string detail) const {
    note(event, {.target = std::move(target), .detail = std::move(detail)});
    writer.put(layout::generation, next_serial());
}

std::vector<AuditRecord> search_audit(store::Reader& reader, const AuditQuery& query) {
    std::vector<AuditRecord> found;
    layout::audit.scan(reader, layout::audit.range(), store::Order::Descending,
                       [&](std::string_view /*serial*/, AuditRecord record) {
                           if (found.size() == query.limit || record.at < query.since) {
                               return store::Scan::Stop;
                           }
                           if (matches(record, query)) {
                               found.push_back(std::move(record));
                           }
                           return store::Scan::Continue;
                       });
    std::ranges::reverse(found);
    return found;
}

}  // namespace hisp::core
