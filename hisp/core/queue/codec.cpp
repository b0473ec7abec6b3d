#include "hisp/core/records/codec.h"

#include "hisp/core/queue/records.h"
#include "hisp/core/records/json_codec.h"

/// The stored names of fields and enum values. Released stores use them, so none may change.
namespace hisp::core {

void for_each_field(MaybeConst<Job> auto& record, auto visit) {
    visit("id", record.id);
    visit("kind", record.kind);
    visit("destination", record.destination);
    visit("created", record.created);
    visit("age", record.age);
    visit("aged_until", record.aged_until);
    visit("due", record.due);
    visit("leased", record.leased);
    visit("holder", record.holder);
    visit("turn", record.turn);
    visit("submitter", record.submitter);
    visit("cancel_requested", record.cancel_requested);
    visit("attempts", record.attempts);
    visit("last_error", record.last_error);
    visit("lane", record.ordering_key);
    visit("held", record.held);
}

template struct Codec<Job>;

}  // namespace hisp::core
