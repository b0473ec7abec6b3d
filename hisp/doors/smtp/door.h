#pragma once

#include "base/memory_budget.h"
#include "hisp/core/service/services.h"
#include "net/tcp_server.h"
#include "net/tls.h"

namespace hisp::smtp {

enum class Service {
    /// The port takes mail from other HISPs. It has no login, and relays nothing.
    Transfer,
    /// The port takes mail from users (RFC 6409). It requires TLS and then a login.
    Submission,
};

/// What the sessions of one port share.
struct Door {
    core::Services& services;
    Executor& workers;
    MemoryBudget& memory;
    const net::TlsServer& tls;
    Service service;
    std::string own_name;
    /// How long a client may take over a line, or be silent within a message.
    Duration timeout;
};

/// Speaks SMTP on a connection until it ends.
Task<> serve(const Door& door, net::TcpServer::Connection& connection);

}  // namespace hisp::smtp
