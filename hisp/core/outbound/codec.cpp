#include "hisp/core/records/codec.h"

#include "hisp/core/outbound/records.h"
#include "hisp/core/records/json_codec.h"

/// The stored names of fields and enum values. Released stores use them, so none may change.
namespace hisp::core {

void for_each_field(MaybeConst<DeliveryPayload> auto& record, auto visit) {
    visit("message", record.message);
    visit("sealed_by_user", record.sealed_by_user);
    visit("operation", record.operation);
    visit("follow_up", record.follow_up);
    visit("reports", record.reports);
    visit("failure_text", record.failure_text);
}

void for_each_field(MaybeConst<Operation> auto& record, auto visit) {
    visit("finished", record.finished);
    visit("failure", record.failure);
    visit("peer_status", record.peer_status);
}

template struct Codec<DeliveryPayload>;
template struct Codec<Operation>;

}  // namespace hisp::core
