#include "hisp/core/records/json_codec.h"

namespace hisp::core {

template struct Codec<Time>;
template struct Codec<TimeReading>;
template struct Codec<std::vector<Address>>;

}  // namespace hisp::core
