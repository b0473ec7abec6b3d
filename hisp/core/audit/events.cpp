#include "hisp/core/audit/events.h"

namespace hisp::core {

std::vector<std::string_view> event_names() {
    std::vector<std::string_view> names;
    for (const auto& [name, event] : declared_kinds<Event>()) {
        names.emplace_back(name.str());
    }
    return names;
}

std::optional<Event> find_event(std::string_view name) {
    const auto* event = find_kind(KindName<Event>(name));
    return event != nullptr ? std::optional(*event) : std::nullopt;
}

namespace events {
const Declared<Event> message_submitted{Event("message.submitted")};
const Declared<Event> message_received{Event("message.received")};
const Declared<Event> message_repeated{Event("message.repeated")};
const Declared<Event> message_fetched{Event("message.fetched")};
const Declared<Event> message_deleted{Event("message.deleted")};
const Declared<Event> mailbox_listed{Event("mailbox.listed")};
const Declared<Event> status_fetched{Event("status.fetched")};
const Declared<Event> status_changed{Event("status.changed")};
const Declared<Event> status_late{Event("status.late")};
const Declared<Event> status_unmatched{Event("status.unmatched")};
const Declared<Event> status_kept_sealed{Event("status.kept_sealed")};
const Declared<Event> status_forwarded{Event("status.forwarded")};
const Declared<Event> status_not_forwarded{Event("status.not_forwarded")};
const Declared<Event> refused{Event("request.refused")};
const Declared<Event> login_failed{Event("login.failed")};
const Declared<Event> signed_in{Event("login.succeeded")};
const Declared<Event> signed_out{Event("login.ended")};
const Declared<Event> domain_added{Event("domain.added")};
const Declared<Event> domain_changed{Event("domain.changed")};
const Declared<Event> domain_removed{Event("domain.removed")};
const Declared<Event> user_added{Event("user.added")};
const Declared<Event> user_changed{Event("user.changed")};
const Declared<Event> user_removed{Event("user.removed")};
const Declared<Event> token_added{Event("token.added")};
const Declared<Event> token_revoked{Event("token.revoked")};
const Declared<Event> certificate_added{Event("cert.added")};
const Declared<Event> certificate_requested{Event("cert.requested")};
const Declared<Event> certificate_removed{Event("cert.removed")};
const Declared<Event> anchor_added{Event("anchor.added")};
const Declared<Event> anchor_removed{Event("anchor.removed")};
const Declared<Event> bundle_added{Event("bundle.added")};
const Declared<Event> bundle_removed{Event("bundle.removed")};
const Declared<Event> bundle_not_refreshed{Event("bundle.not_refreshed")};
const Declared<Event> peer_added{Event("peer.added")};
const Declared<Event> peer_removed{Event("peer.removed")};
const Declared<Event> hook_added{Event("hook.added")};
const Declared<Event> hook_removed{Event("hook.removed")};
const Declared<Event> subscription_added{Event("subscription.added")};
const Declared<Event> subscription_ended{Event("subscription.ended")};
const Declared<Event> subscription_changed{Event("subscription.changed")};
const Declared<Event> notification_received{Event("notification.received")};
const Declared<Event> notification_sent{Event("notification.sent")};
const Declared<Event> notification_failed{Event("notification.failed")};
const Declared<Event> job_retried{Event("job.retried")};
const Declared<Event> job_cancelled{Event("job.cancelled")};
}  // namespace events

}  // namespace hisp::core
