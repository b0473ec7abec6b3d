#include "net/tls.h"

#include <algorithm>
#include <cstdlib>
#include <mutex>

#include <openssl/x509v3.h>

#include "base/error.h"
#include "net/ip.h"

namespace hisp::net {
namespace {

using Context = Handle<SSL_CTX, SSL_CTX_free>;
using OwnedCertificate = Handle<X509, X509_free>;

Context make_context(const SSL_METHOD* method) {
    Context context(SSL_CTX_new(method));
    ensure(context && SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION) == 1 &&
               SSL_CTX_set_cipher_list(context.get(), "ECDHE+AESGCM:ECDHE+CHACHA20") == 1,
           "setting up TLS");
    SSL_CTX_set_security_level(context.get(), 2);
    SSL_CTX_set_options(context.get(), SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_COMPRESSION);
    SSL_CTX_set_session_cache_mode(context.get(), SSL_SESS_CACHE_OFF);
    return context;
}

OwnedCertificate parse_certificate(std::string_view der) {
    const auto* next = as_bytes(der);
    OwnedCertificate certificate(d2i_X509(nullptr, &next, static_cast<long>(der.size())));
    ensure(certificate != nullptr, "reading a TLS certificate");
    return certificate;
}

void install(SSL_CTX* context, const TlsCredential& credential) {
    const auto* next = as_bytes(credential.key);
    const Handle<EVP_PKEY, EVP_PKEY_free> key(
        d2i_AutoPrivateKey(nullptr, &next, static_cast<long>(credential.key.size())));
    bool usable = SSL_CTX_use_cert_and_key(context, parse_certificate(credential.certificate).get(),
                                           key.get(), nullptr, 1) == 1;
    for (const auto& issuer : credential.issuers) {
        usable = usable && SSL_CTX_add1_chain_cert(context, parse_certificate(issuer).get()) == 1;
    }
    if (!usable) {
        throw Error(Reason::UnusableFile, "The TLS certificate cannot be used ({}). Get a new one.",
                    take_openssl_error());
    }
}

Context make_server_context(const TlsCredential& credential) {
    auto context = make_context(TLS_server_method());
    install(context.get(), credential);
    // Any certificate is accepted here, because accounts pin theirs. The handshake still proves
    // that the client holds the key.
    SSL_CTX_set_verify(context.get(), SSL_VERIFY_PEER, nullptr);
    SSL_CTX_set_cert_verify_callback(
        context.get(), [](X509_STORE_CTX*, void*) { return 1; }, nullptr);
    constexpr std::string_view name = "hisp";
    SSL_CTX_set_session_id_context(context.get(), as_bytes(name), name.size());
    return context;
}

TlsSession make_session(SSL_CTX* context) {
    TlsSession session(SSL_new(context));
    ensure(session != nullptr, "starting TLS");
    return session;
}

}  // namespace

struct TlsServer::State {
    std::mutex mutex;
    std::vector<Context> contexts;

    // RFC 6066 3
    static int choose_by_name(SSL* session, int* /*alert*/, void* state) {
        auto& self = *static_cast<State*>(state);
        if (const char* name = SSL_get_servername(session, TLSEXT_NAMETYPE_host_name)) {
            const std::lock_guard lock(self.mutex);
            const auto match = std::ranges::find_if(self.contexts, [&](const Context& context) {
                return X509_check_host(SSL_CTX_get0_certificate(context.get()), name, 0, 0,
                                       nullptr) == 1;
            });
            if (match != self.contexts.end()) {
                SSL_set_SSL_CTX(session, match->get());
            }
        }
        return SSL_TLSEXT_ERR_OK;
    }
};

TlsServer::TlsServer(const std::vector<TlsCredential>& credentials)
    : state_(std::make_unique<State>()) {
    replace(credentials);
}

TlsServer::~TlsServer() = default;

void TlsServer::replace(const std::vector<TlsCredential>& credentials) {
    std::vector<Context> contexts;
    for (const auto& credential : credentials) {
        contexts.push_back(make_server_context(credential));
        SSL_CTX_set_tlsext_servername_callback(contexts.back().get(), State::choose_by_name);
        SSL_CTX_set_tlsext_servername_arg(contexts.back().get(), state_.get());
    }
    const std::lock_guard lock(state_->mutex);
    state_->contexts.swap(contexts);
}

TlsSession TlsServer::new_session() const {
    const std::lock_guard lock(state_->mutex);
    return make_session(state_->contexts.at(0).get());
}

TlsClient::TlsClient(const std::vector<std::string>& roots,
                     const std::optional<TlsCredential>& credential, SystemRoots system)
    : context_(make_context(TLS_client_method())) {
    SSL_CTX_set_verify(context_.get(), SSL_VERIFY_PEER, nullptr);
    X509_STORE* store = SSL_CTX_get_cert_store(context_.get());
    if (roots.empty() || system == SystemRoots::Always) {
        // The directory of roots is read as needed, whereas the bundle file would be parsed whole.
        const bool file_chosen = secure_getenv(X509_get_default_cert_file_env()) != nullptr;
        ensure(SSL_CTX_set_default_verify_dir(context_.get()) == 1 &&
                   (!file_chosen || SSL_CTX_set_default_verify_file(context_.get()) == 1),
               "finding the system's TLS roots");
    }
    if (!roots.empty()) {
        X509_STORE_set_flags(store, X509_V_FLAG_PARTIAL_CHAIN);
    }
    for (const auto& root : roots) {
        ensure(X509_STORE_add_cert(store, parse_certificate(root).get()) == 1, "adding a TLS root");
    }
    if (credential) {
        install(context_.get(), *credential);
    }
}

TlsClient TlsClient::without_verification() {
    TlsClient client(std::vector<std::string>{});
    SSL_CTX_set_cert_verify_callback(
        client.context_.get(), [](X509_STORE_CTX*, void*) { return 1; }, nullptr);
    return client;
}

TlsSession TlsClient::new_session(const std::string& host) const {
    auto session = make_session(context_.get());
    X509_VERIFY_PARAM* checks = SSL_get0_param(session.get());
    // RFC 9525 2 and 6.3
    X509_VERIFY_PARAM_set_hostflags(
        checks, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS | X509_CHECK_FLAG_NEVER_CHECK_SUBJECT);
    ensure(IpAddress::try_parse(host)
               ? X509_VERIFY_PARAM_set1_ip_asc(checks, host.c_str()) == 1
               : X509_VERIFY_PARAM_set1_host(checks, host.data(), host.size()) == 1 &&
                     SSL_set_tlsext_host_name(session.get(), host.c_str()) == 1,
           "naming the TLS server");
    return session;
}

}  // namespace hisp::net
