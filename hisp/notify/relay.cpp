#include "hisp/notify/relay.h"

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/service/posting.h"
#include "hisp/core/service/sending.h"
#include "mime/compose.h"

namespace hisp::notify {

mime::Content as_content(const Announcement& announcement, Representation original) {
    const auto* name =
        contains(original.content_type, "json") ? "notification.json" : "notification.xml";
    return {summary_of(announcement),
            {{name, std::move(original.content_type), std::move(original.bytes)}}};
}

Task<core::Message> relay(core::Core& core, const core::Caller& caller, const Address& recipient,
                          Relayed relayed, core::WaitMode wait_mode) {
    const auto& sender = caller.require_login().address;
    auto bytes = mime::compose({.from = sender,
                                .recipients = {.to = {recipient}},
                                .subject = headline_of(relayed.announcement),
                                .id = core::message_id_for(sender, relayed.id),
                                .date = core.clock.now()},
                               as_content(relayed.announcement, std::move(relayed.original)));
    core::Posting posting{core, caller, recipient, deadline_for(core, wait_mode)};
    posting.provenance = {std::move(relayed.digest), std::move(relayed.transfer),
                          to_hex(sha256(sender.str() + ' ' + recipient.str()))};
    auto posted = co_await core::submit_plain(posting, std::move(bytes));
    co_return std::move(posted.message);
}

}  // namespace hisp::notify
