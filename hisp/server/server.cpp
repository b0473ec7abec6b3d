#include "hisp/server/server.h"

#include <algorithm>
#include <list>

#include <sys/resource.h>

#include "hisp/config/config.h"
#include "hisp/config/mhs_file.h"
#include "hisp/config/tls_files.h"
#include "hisp/core/queue/timekeeping.h"
#include "hisp/doors/smtp/door.h"
#include "hisp/server/expiry_watch.h"
#include "hisp/server/node.h"
#include "hisp/server/signals.h"
#include "net/connection_limit.h"
#include "store/store.h"

namespace hisp::server {
namespace {

using namespace std::chrono_literals;

void prepare_process() {
    // A limit on file sizes must not end the server.
    std::ignore = std::signal(SIGXFSZ, SIG_IGN);
    if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

// A quarter of the limit on open files is left for the store and for outbound connections.
net::ConnectionLimit::Settings connection_settings(const config::Config& config) {
    rlimit files{};
    getrlimit(RLIMIT_NOFILE, &files);
    const auto possible = std::min<std::size_t>(config.connections, files.rlim_cur / 4 * 3);
    if (possible < config.connections) {
        log::warning("The limit on open files allows only {} of limits.connections.", possible);
    }
    return {possible, config.client_connections};
}

struct ServedTls {
    explicit ServedTls(const config::Installation& installation) {
        for (const auto& identity : config::load_tls_identities(installation)) {
            credentials.push_back(config::as_tls_credential(identity));
            first_expiry = std::min(first_expiry, identity.certificate.not_after());
        }
    }

    std::vector<net::TlsCredential> credentials;
    Time first_expiry = Time::max();
};

void reload_tls(const config::Installation& installation, net::TlsServer& tls, Node& node) {
    try {
        node.own_tls.present(config::load_client_credential(installation));
        const ServedTls served(installation);
        tls.replace(served.credentials);
        node.core.metrics.set_tls_expiry(served.first_expiry);
        log::info("The TLS files are reloaded.");
    } catch (const Error& error) {
        log::error("The old TLS certificate stays in use. {}", error.detail());
    }
}

void reload_mhs_local_directory(const config::Installation& installation, mhs::Node& node) {
    try {
        node.directory.replace(config::load_mhs_local_directory(installation));
        log::info("The MHS parties and contracts are reloaded.");
    } catch (const Error& error) {
        log::error("The old MHS parties and contracts stay in use. {}", error.detail());
    }
}

struct Port {
    Port(net::EventLoop& loop, const net::Endpoint& endpoint, std::string_view key)
        : setting(key), server(loop, endpoint, key) {}

    std::string_view setting;
    net::TcpServer::Handler handler;
    net::TcpServer server;
};

void add_smtp_port(std::list<Port>& ports, Node& node, const config::Config& config,
                   const net::TlsServer& tls, smtp::Service service) {
    const bool for_users = service == smtp::Service::Submission;
    if (const auto& endpoint = for_users ? config.smtp.submission : config.smtp.listen) {
        const smtp::Door door{node.core.services, node.workers,       node.memory, tls, service,
                              node.own_name,      config.smtp.timeout};
        ports.emplace_back(node.loop, *endpoint, for_users ? "smtp.submission" : "smtp.listen")
            .handler = [door](auto& connection) { return smtp::serve(door, connection); };
    }
}

void shut_down(std::list<Port>& ports, Node& node) {
    auto& core = node.core;
    core.maintenance.stop();
    const auto deadline = core.clock.instant() + core.settings.sync_wait + 5s;
    for (auto& port : ports) {
        port.server.drain();
    }
    for (auto& port : ports) {
        port.server.stop(deadline - core.clock.instant());
    }
    core.queue.stop(2s);
    node.dialer.stop();
    for (auto& port : ports) {
        port.server.join();
    }
    core.queue.join();
}

}  // namespace

void run(const std::function<config::Installation()>& open) {
    prepare_process();
    const Signals signals;
    auto installation = open();
    const auto& config = installation.config;
    log::configure(config.log_level, config.log_format);
    installation.store->cluster().join(Cluster::Sharing::WithOthers);
    installation.store->read(
        [&](store::Reader& reader) { core::resume_clock_watch(reader, installation.clock); });
    const ServedTls served(installation);
    net::TlsServer tls(served.credentials);
    Node node(installation);
    node.core.metrics.set_tls_expiry(served.first_expiry);
    node.own_tls.present(config::load_client_credential(installation));
    node.mhs().directory.replace(config::load_mhs_local_directory(installation));
    std::optional<net::ConnectionLimit> limit;
    // All ports are bound before any is served, so that a port in use fails the start
    // without effects.
    std::list<Port> ports;
    auto& https = ports.emplace_back(node.loop, config.listen, "server.listen");
    const auto& base = node.base_url =
        config.url ? config.url->str() : "https://" + https.server.endpoint().str();

    const net::RequestHandler handler = [&](net::Request& request) { return node.handle(request); };
    const net::HttpsService service{tls, node.workers, node.memory, handler,
                                    config.request_timeout};
    https.handler = [&](auto& connection) { return net::serve_https(service, connection); };
    add_smtp_port(ports, node, config, tls, smtp::Service::Transfer);
    add_smtp_port(ports, node, config, tls, smtp::Service::Submission);

    limit.emplace(connection_settings(config), installation.clock,
                  [&] { node.core.metrics.count_limited_connection(); });
    node.start();
    for (auto& port : ports) {
        port.server.start([&](auto& connection) { return limit->serve(connection, port.handler); });
        if (&port != &https) {
            log::info("Taking SMTP on {} ({}).", port.server.endpoint().str(), port.setting);
        }
    }
    log::info("Listening on {} as {}.", https.server.endpoint().str(), base);

    ExpiryWatch expiry(installation);
    for (int signal = 0; signal == 0 || signal == SIGHUP; signal = signals.wait_for(2s)) {
        if (signal == SIGHUP) {
            reload_tls(installation, tls, node);
        }
        if (signal == SIGHUP && config.mhs.node.enabled) {
            reload_mhs_local_directory(installation, node.mhs());
        }
        expiry.run_once();
    }
    log::info("Stopping. Requests in progress are finished first.");
    node.end_waiting_requests();
    shut_down(ports, node);
    log::info("Stopped.");
}

}  // namespace hisp::server
