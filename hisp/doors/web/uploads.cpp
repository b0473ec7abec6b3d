#include "hisp/doors/web/uploads.h"

#include "base/error.h"

namespace hisp::web {

certs::Certificates certificates_in(const http::Input& input, std::string_view field) {
    auto certificates = certs::parse_certificates(input.file(field));
    if (certificates.empty() && input.has(field)) {
        throw Error(Reason::InvalidArgument,
                    "The file in {} holds no certificate. Give PEM, DER or PKCS#7.", field);
    }
    return certificates;
}

}  // namespace hisp::web
