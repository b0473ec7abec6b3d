#pragma once

#include "base/memory_budget.h"
#include "hisp/atna/exporter.h"
#include "hisp/config/installation.h"
#include "hisp/core/service/core.h"
#include "hisp/doors/dsub/hook_caller.h"
#include "hisp/doors/dsub/notify_writing.h"
#include "hisp/doors/fhir/notify_writing.h"
#include "hisp/doors/mhs/sender.h"
#include "hisp/doors/rest/transport.h"
#include "hisp/doors/smtp/directories.h"
#include "hisp/doors/smtp/transport.h"
#include "hisp/doors/web/webhook_caller.h"

namespace hisp::cli {

/// The core with its threads and its ways out. Members are destroyed before what they use.
struct Node {
    explicit Node(Installation& installation);
    Node(const Node&) = delete;
    Node& operator=(const Node&) = delete;
    ~Node();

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
    core::WebFetcher fetcher;
    rest::Transport rest;
    smtp::Transport smtp;
    smtp::DnsDirectory dns;
    smtp::LdapDirectory ldap;
    core::Core core;
    /// For those who are shown our own certificate.
    core::TlsClients own_tls;
    notify::CallbackClient callbacks;
    dsub::NotifyWriter soap_writer;
    fhir::NotifyWriter fhir_writer;
    notify::Dispatcher dispatcher;
    dsub::HookCaller hook_caller;
    web::WebhookCaller webhook_caller;
    atna::Exporter audit_exporter;
    /// Its directory is empty until it is given the file.
    mhs::Node mhs;
    mhs::Sender ebxml_sender;
};

}  // namespace hisp::cli
