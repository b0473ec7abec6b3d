#include "hisp/client/web_client.h"

#include "hisp/config/tls_files.h"

namespace hisp::client {

std::optional<net::TlsCredential> client_credential(const cli::Call& call) {
    if (!call.has("--client-cert")) {
        return std::nullopt;
    }
    return config::as_tls_credential(
        certs::read_identity(call.text("--client-cert"), call.text("--client-key")));
}

}  // namespace hisp::client
