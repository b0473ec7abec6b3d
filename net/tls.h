#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <openssl/ssl.h>

#include "base/openssl.h"
#include "base/time.h"

/// TLS 1.2 and later, with forward secrecy and AEAD ciphers only.
namespace hisp::net {

using TlsSession = Handle<SSL, SSL_free>;

constexpr Duration tls_handshake_limit = std::chrono::seconds(15);

/// A certificate with its issuers and its private key, all in DER.
struct TlsCredential {
    std::string certificate;
    std::vector<std::string> issuers;
    std::string key;
};

/// The server's side of TLS. It asks clients for a certificate but requires none, because each
/// account says which one it needs.
class TlsServer {
public:
    /// A credential is chosen by SNI. The first serves every name that no other credential has.
    explicit TlsServer(const std::vector<TlsCredential>& credentials);
    ~TlsServer();

    /// Replaces the credentials for new connections. Changes nothing if it throws.
    void replace(const std::vector<TlsCredential>& credentials);
    TlsSession new_session() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// The client's side of TLS, which verifies the server's chain and name. Copies compare equal, and
/// so share pooled connections.
class TlsClient {
public:
    enum class SystemRoots { IfNoOthers, Always };

    /// Trusts `roots`, given in DER, and the system's roots as `system` says.
    explicit TlsClient(const std::vector<std::string>& roots,
                       const std::optional<TlsCredential>& credential = std::nullopt,
                       SystemRoots system = SystemRoots::IfNoOthers);

    /// Returns a client that encrypts but does not authenticate the server, for mail that is
    /// sealed already.
    static TlsClient without_verification();

    TlsSession new_session(const std::string& host) const;
    auto operator<=>(const TlsClient&) const = default;

private:
    std::shared_ptr<SSL_CTX> context_;
};

}  // namespace hisp::net
