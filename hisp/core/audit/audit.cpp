#include "hisp/core/audit/audit.h"

#include <algorithm>

#include <unistd.h>

#include "base/ids.h"
#include "hisp/core/audit/audit_chain.h"
#include "hisp/core/audit/transfer.h"
#include "hisp/core/records/layout.h"

namespace hisp::core {
namespace {

bool matches(const AuditRecord& record, const AuditQuery& query) {
    const bool is_refused_mail = record.event == event_names.of(Event::Refused) &&
                                 record.transfer &&
                                 record.transfer->transaction == Transaction::Direct;
    return (!query.refused_mail || is_refused_mail) &&
           (!query.event || record.event == event_names.of(*query.event)) &&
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
    {Event::MessageDeleted, "message.deleted"},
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
    {Event::SignedIn, "login.succeeded"},
    {Event::SignedOut, "login.ended"},
    {Event::DomainAdded, "domain.added"},
    {Event::DomainChanged, "domain.changed"},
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
    {Event::SubscriptionChanged, "subscription.changed"},
    {Event::MetadataRead, "metadata.read"},
    {Event::MetadataDeleted, "metadata.deleted"},
    {Event::ContextRequested, "context.requested"},
    {Event::ContextRead, "context.read"},
    {Event::NotificationReceived, "notification.received"},
    {Event::NotificationSent, "notification.sent"},
    {Event::NotificationFailed, "notification.failed"},
    {Event::BrokerCalled, "broker.called"},
    {Event::EbxmlRelayed, "ebxml.relayed"},
    {Event::EbxmlResent, "ebxml.resent"},
    {Event::EbxmlRepeated, "ebxml.repeated"},
    {Event::EbxmlSignalled, "ebxml.signalled"},
    {Event::EbxmlConcluded, "ebxml.concluded"},
    {Event::ServiceCalled, "service.called"},
    {Event::WebhookFailed, "webhook.failed"},
    {Event::JobRetried, "job.retried"},
    {Event::JobCancelled, "job.cancelled"},
};

log::Fields log_fields(const AuditRecord& record) {
    return {{"event", record.event}, {"message_id", record.message_id}, {"target", record.target},
            {"actor", record.actor}, {"client", record.client},         {"reason", record.reason}};
}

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
    // A refusal is logged also when it cannot be stored.
    if (!record.message_id.empty() && event != Event::Refused && event != Event::LoginFailed) {
        writer.after_commit([text = record.detail, fields = log_fields(record)] {
            log::write(log::Level::Info, text, fields);
        });
    }
    append_to_chain(writer, serial, std::move(record));
}

void Change::note_administration(Event event, std::string target, std::string detail) const {
    note(event, {.target = std::move(target), .detail = std::move(detail)});
    writer.put(layout::generation, next_serial());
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
