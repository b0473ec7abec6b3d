#pragma once

#include "hisp/cli/installation.h"
#include "hisp/core/core.h"
#include "hisp/rest/transport.h"
#include "hisp/smtp/directories.h"
#include "hisp/smtp/transport.h"

namespace hisp::cli {

/// The core with its threads and its ways out. Members are destroyed before what they use.
struct Node {
    explicit Node(Installation& installation);
    Node(const Node&) = delete;
    Node& operator=(const Node&) = delete;
    ~Node() { dialer.stop(); }

    /// What this server calls itself in SMTP.
    std::string own_name;
    ThreadPool workers;
    net::EventLoop loop;
    std::unique_ptr<net::Resolver> resolver;
    net::Dialer dialer;
    net::HttpClient http_client;
    net::SmtpClient smtp_client;
    core::WebFetcher web;
    rest::Transport rest;
    smtp::Transport smtp;
    smtp::DnsDirectory dns;
    smtp::LdapDirectory ldap;
    core::Core core;
};

/// With the files that the settings name read.
smtp::Outbound smtp_outbound(const Installation& installation);

}  // namespace hisp::cli
