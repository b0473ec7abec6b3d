#include <algorithm>
#include <array>

#include "base/text.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/service/wait_mode.h"
#include "hisp/doors/fhir/operations.h"
#include "hisp/doors/http/paths.h"
#include "hisp/formats/mhd/items.h"
#include "hisp/formats/mhd/notifications.h"
#include "hisp/formats/mhd/resources.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"
#include "hisp/notify/relay.h"

namespace hisp::fhir {
namespace {

/// Audits a notification without events, such as a handshake. A broker tests its channel with
/// these, so they must fail for a recipient to whom mail would plainly fail.
Task<> take_probe(const Exchange& exchange, const std::string& type) {
    const auto& recipient = exchange.recipient;
    const core::AuditRecord record{
        .target = recipient.str(), .detail = type, .transfer = exchange.transfer};
    exchange.services.intake.require_known(recipient);
    const auto actor = exchange.caller.actor();
    co_await exchange.services.transactions.note(actor, core::events::notification_received,
                                                 record);
}

}  // namespace

Task<Answer> get_published(Exchange& exchange) {
    using enum xds::Kind;
    std::vector<xds::Kind> kinds;
    std::ranges::copy_if(
        std::array{Document, SubmissionSet, Folder, Patient}, std::back_inserter(kinds),
        [&](xds::Kind kind) { return mhd::resource_type_of(kind) == exchange.type; });
    const auto kept =
        co_await exchange.broker.read_kept(exchange.caller, kinds, exchange.id, exchange.transfer);
    Answer answer{mhd::resource_of(kept.item, kept.published)};
    co_return answer;
}

Task<Answer> delete_patient(Exchange& exchange) {
    co_await exchange.broker.erase_patient(exchange.caller, exchange.id);
    const Answer answer{.status = 204};
    co_return answer;
}

Task<Answer> relay(Exchange& exchange) {
    auto notice = mhd::read_notice(JsonView(exchange.body));
    Answer answer;
    if (!notice.announcement) {
        co_await take_probe(exchange, notice.type);
        co_return answer;
    }
    notify::name_in(exchange.transfer, notice.announcement->items);
    notify::Relayed relayed{std::move(*notice.announcement),
                            std::move(exchange.original),
                            "fhir " + to_hex(notice.digest),
                            {notice.digest},
                            exchange.transfer};
    const auto message =
        co_await notify::relay(exchange.services, exchange.caller, exchange.recipient,
                               std::move(relayed), core::WaitMode::Wait);
    answer.location = exchange.base.server + http::message_path({message.to, message.id});
    co_return answer;
}

}  // namespace hisp::fhir
