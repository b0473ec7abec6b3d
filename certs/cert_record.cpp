#include "certs/cert_record.h"

#include <algorithm>

namespace hisp::certs {

std::string cert_record_name(const Holder& holder) {
    const auto* address = holder.address();
    return (address != nullptr ? address->local_part() + '.' : "") + holder.domain().str();
}

}  // namespace hisp::certs
