#include "hisp/doors/fhir/notify_writing.h"

#include "hisp/doors/fhir/bundles.h"
#include "hisp/doors/fhir/subscriptions.h"
#include "hisp/notify/callback_client.h"
#include "hisp/notify/model.h"

namespace hisp::fhir {

std::string NotifyWriter::source(const notify::Subscription& subscription) const {
    return Base{server_, terms_of(subscription).release}.url();
}

notify::Representation NotifyWriter::write(const notify::Notification& notification) const {
    const auto& subscription = notification.subscription;
    // The status is never "requested" for an event: one that was raised during the handshake is
    // sent only after the handshake has succeeded.
    Report report{subscription, "event-notification",
                  notification.ended ? notify::State::Off : notify::State::Active, notification.id,
                  notification.made};
    report.detail = subscription.detail;
    if (notification.purpose == notify::Purpose::Handshake) {
        report.type = "handshake";
        report.state = notify::State::Requested;
    } else if (notification.purpose == notify::Purpose::Heartbeat) {
        report.type = "heartbeat";
    }
    auto number = subscription.channel.value().events - notification.items.size();
    report.events.reserve(notification.items.size());
    for (const auto& item : notification.items) {
        report.events.push_back({++number, notification.made, item});
    }
    const auto terms = terms_of(subscription);
    return {std::string(mhd::media_types.of(terms.format)),
            mhd::write(history_bundle({server_, terms.release}, report), terms.format)};
}

}  // namespace hisp::fhir
