#pragma once

#include <memory>
#include <vector>

#include "hisp/admin/console.h"
#include "hisp/atna/exporter.h"
#include "hisp/config/installation.h"
#include "hisp/core/service/core.h"
#include "hisp/doors/http/door.h"
#include "hisp/doors/mhs/door.h"
#include "hisp/doors/smtp/transport.h"
#include "hisp/notify/broker.h"
#include "hisp/notify/callback_client.h"
#include "hisp/server/web_fetcher.h"
#include "net/tls_clients.h"

namespace hisp::server {

/// The core with its threads, its network clients and its doors. It does nothing by itself before
/// start(), so commands build one too. Members are destroyed before what they use.
class Node {
public:
    explicit Node(config::Installation& installation);
    Node(const Node&) = delete;
    Node& operator=(const Node&) = delete;
    ~Node();

    /// Begins the jobs and the periodic tasks.
    void start();
    /// Hands a request on the HTTPS port to the first door that takes it.
    Task<net::Response> handle(net::Request& request);
    /// Ends the long polls and the WebSockets, which would otherwise keep the port busy.
    void end_waiting_requests();

    /// Returns the MHS node. Its directory of parties is empty until it is loaded from the file.
    mhs::Node& mhs() const { return mhs_->node(); }

    /// What this server calls itself in SMTP.
    std::string own_name;
    /// The origin in links. A server corrects it once it has its port.
    std::string base_url;
    ThreadPool workers;
    MemoryBudget memory;
    net::EventLoop loop;
    std::unique_ptr<net::Resolver> resolver;
    net::Dialer dialer;
    net::HttpClient http_client;
    net::SmtpClient smtp_client;
    WebFetcher fetcher;
    /// TLS clients that show this server's certificate.
    net::TlsClients own_tls;
    core::Core core;

private:
    template <class Door, class... Arguments>
    Door& add_door(Arguments&&... arguments);

    notify::CallbackClient callbacks_;
    notify::Broker broker_;
    admin::Console console_;
    atna::Exporter audit_exporter_;
    smtp::Transport smtp_;
    std::vector<std::unique_ptr<http::Door>> doors_;
    mhs::Door* mhs_ = nullptr;
    bool has_started_ = false;
};

}  // namespace hisp::server
