#include "hisp/core/records/codec.h"

#include "hisp/core/auth/records.h"
#include "hisp/core/records/json_codec.h"

/// The stored names of fields and enum values. Released stores use them, so none may change.
namespace hisp::core {

void for_each_field(MaybeConst<Session> auto& record, auto visit) {
    visit("owner", record.owner);
    visit("login_mark", record.login_mark);
    visit("created", record.created);
    visit("last_used", record.last_used);
}

template struct Codec<Session>;

}  // namespace hisp::core
