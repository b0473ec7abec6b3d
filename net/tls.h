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

/// All in DER.
struct TlsCredential {
    std::string certificate;
    std::vector<std::string> issuers;
    std::string key;
};

/// Asks clients for a certificate but demands none: accounts say which one they need.
class TlsServer {
public:
    /// The first credential serves every name that no other has.
    explicit TlsServer(const std::vector<TlsCredential>& credentials);
    ~TlsServer();

    /// For new connections. Changes nothing if it throws.
    void replace(const std::vector<TlsCredential>& credentials);
    TlsSession new_session() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// Verifies the server's chain and name. Copies are equal, and share connections.
class TlsClient {
public:
    enum class SystemRoots { IfNoOthers, Always };

    /// `roots` in DER.
    explicit TlsClient(const std::vector<std::string>& roots,
                       const std::optional<TlsCredential>& credential = std::nullopt,
                       SystemRoots system = SystemRoots::IfNoOthers);

    /// Hides traffic from listeners but proves nothing: for mail that is sealed already.
    static TlsClient without_verification();

    TlsSession new_session(const std::string& host) const;
    auto operator<=>(const TlsClient&) const = default;

private:
    std::shared_ptr<SSL_CTX> context_;
};

}  // namespace hisp::net
