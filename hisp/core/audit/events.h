#pragma once

#include <string_view>
#include <vector>

#include "hisp/core/records/kinds.h"

namespace hisp::core {

/// What an audit record is about. A door declares the events that only it has.
struct Event {
    KindName<Event> name;

    explicit Event(std::string_view stored_name) : name(stored_name) {}
    bool operator==(const Event&) const = default;
};

/// Lists the names of all events, in alphabetical order.
std::vector<std::string_view> event_names();
/// Returns the event with that name, or nothing if the program has none.
std::optional<Event> find_event(std::string_view name);

namespace events {
extern const Declared<Event> message_submitted;
extern const Declared<Event> message_received;
extern const Declared<Event> message_repeated;
extern const Declared<Event> message_fetched;
extern const Declared<Event> message_deleted;
extern const Declared<Event> mailbox_listed;
extern const Declared<Event> status_fetched;
extern const Declared<Event> status_changed;
extern const Declared<Event> status_late;
extern const Declared<Event> status_unmatched;
extern const Declared<Event> status_kept_sealed;
extern const Declared<Event> status_forwarded;
extern const Declared<Event> status_not_forwarded;
extern const Declared<Event> refused;
extern const Declared<Event> login_failed;
extern const Declared<Event> signed_in;
extern const Declared<Event> signed_out;
extern const Declared<Event> domain_added;
extern const Declared<Event> domain_changed;
extern const Declared<Event> domain_removed;
extern const Declared<Event> user_added;
extern const Declared<Event> user_changed;
extern const Declared<Event> user_removed;
extern const Declared<Event> token_added;
extern const Declared<Event> token_revoked;
extern const Declared<Event> certificate_added;
extern const Declared<Event> certificate_requested;
extern const Declared<Event> certificate_removed;
extern const Declared<Event> anchor_added;
extern const Declared<Event> anchor_removed;
extern const Declared<Event> bundle_added;
extern const Declared<Event> bundle_removed;
extern const Declared<Event> bundle_not_refreshed;
extern const Declared<Event> peer_added;
extern const Declared<Event> peer_removed;
extern const Declared<Event> hook_added;
extern const Declared<Event> hook_removed;
extern const Declared<Event> subscription_added;
extern const Declared<Event> subscription_ended;
extern const Declared<Event> subscription_changed;
extern const Declared<Event> notification_received;
extern const Declared<Event> notification_sent;
extern const Declared<Event> notification_failed;
extern const Declared<Event> job_retried;
extern const Declared<Event> job_cancelled;
}  // namespace events

}  // namespace hisp::core
