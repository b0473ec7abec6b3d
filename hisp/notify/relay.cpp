#include "hisp/notify/relay.h"

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/service/intake.h"
#include "mime/compose.h"

namespace hisp::notify {

mime::Content as_content(const xds::Announcement& announcement, Representation original) {
    const auto* name =
        contains(original.content_type, "json") ? "notification.json" : "notification.xml";
    return {xds::summary_of(announcement),
            {{name, std::move(original.content_type), std::move(original.bytes)}}};
}

Task<core::Message> relay(core::Services& services, const core::Caller& caller,
                          const Address& recipient, Relayed relayed, core::WaitMode wait_mode) {
    const auto& sender = caller.require_login().address;
    auto bytes = mime::compose({.from = sender,
                                .recipients = {.to = {recipient}},
                                .subject = xds::headline_of(relayed.announcement),
                                .id = core::message_id_for(sender, relayed.id),
                                .date = services.clock.now()},
                               as_content(relayed.announcement, std::move(relayed.original)));
    core::Provenance provenance{std::move(relayed.digest), std::move(relayed.transfer),
                                to_hex(sha256(sender.str() + ' ' + recipient.str()))};
    auto posted = co_await services.intake.post_converted(caller, recipient, std::move(bytes),
                                                          std::move(provenance),
                                                          services.deadline_for(wait_mode));
    co_return std::move(posted.message);
}

}  // namespace hisp::notify
