#include "hisp/client/web_client.h"

#include "hisp/config/local_ca.h"

namespace hisp::cli {

std::optional<net::TlsCredential> client_credential(const Call& call) {
    if (!call.has("--client-cert")) {
        return std::nullopt;
    }
    return as_tls_credential(
        certs::read_identity(call.text("--client-cert"), call.text("--client-key")));
}

}  // namespace hisp::cli
