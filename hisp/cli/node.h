#pragma once

#include "hisp/cli/installation.h"
#include "hisp/core/core.h"
#include "hisp/rest/transport.h"

namespace hisp::cli {

/// The core with its threads and its way out. Members are destroyed before what they use.
struct Node {
    explicit Node(Installation& installation);
    Node(const Node&) = delete;
    Node& operator=(const Node&) = delete;
    ~Node() { client.stop(); }

    ThreadPool workers;
    net::EventLoop loop;
    std::unique_ptr<net::Resolver> resolver;
    net::HttpClient client;
    rest::Transport transport;
    core::Core core;
};

}  // namespace hisp::cli
