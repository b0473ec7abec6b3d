#include "hisp/core/records/json_codec.h"

namespace hisp::core {
template struct Codec<Account>;
template struct Codec<Anchor>;
template struct Codec<AuditRecord>;
template struct Codec<Bundle>;
template struct Codec<Correspondent>;
template struct Codec<Credential>;
template struct Codec<Hook>;
template struct Codec<HookCall>;
template struct Codec<HostedDomain>;
template struct Codec<Job>;
template struct Codec<Message>;
template struct Codec<Operation>;
template struct Codec<Peer>;
template struct Codec<PendingKey>;
template struct Codec<Session>;
template struct Codec<DeliveryPayload>;
template struct Codec<Token>;
template struct Codec<Time>;
template struct Codec<TimeReading>;
template struct Codec<std::vector<Address>>;

}  // namespace hisp::core
