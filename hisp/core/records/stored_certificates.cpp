#include "hisp/core/records/stored_certificates.h"

#include "base/text.h"

namespace hisp::core {

certs::Certificate parse_stored(const Bytes& der) {
    return certs::Certificate::from_der(der.value).value();
}

certs::Certificates parse_stored(const std::vector<Bytes>& ders) {
    certs::Certificates certificates;
    for (const auto& der : ders) {
        certificates.push_back(parse_stored(der));
    }
    return certificates;
}

std::vector<Bytes> to_stored(const certs::Certificates& certificates) {
    std::vector<Bytes> ders;
    for (const auto& certificate : certificates) {
        ders.push_back({certificate.der()});
    }
    return ders;
}

bool fingerprint_matches(const certs::Certificate& certificate, std::string_view typed) {
    auto digits = to_lower(typed);
    std::erase(digits, ':');
    return digits.size() >= 8 && certificate.fingerprint().starts_with(digits);
}

}  // namespace hisp::core
