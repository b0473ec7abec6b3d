#include "net/tcp_server.h"

#include "base/error.h"
#include "base/log.h"

namespace hisp::net {

TcpServer::TcpServer(EventLoop& loop, const Endpoint& endpoint, std::string_view setting)
    : loop_(loop), listener_(loop, endpoint, setting), tasks_(loop) {}

void TcpServer::start(Handler handler) {
    handler_ = std::move(handler);
    tasks_.spawn(accept_connections());
}

void TcpServer::drain() {
    loop_.call([this] {
        stopping_ = true;
        listener_.close();
        for (auto* connection : connections_) {
            connection->stopping = true;
            if (!connection->busy) {
                connection->stream.close();
            }
        }
    });
}

void TcpServer::stop(Duration grace) {
    drain();
    if (!tasks_.join_for(grace)) {
        loop_.call([this] {
            for (auto* connection : connections_) {
                connection->stream.close();
            }
        });
    }
}

Task<> TcpServer::accept_connections() {
    for (;;) {
        auto stream = co_await listener_.accept();
        if (!stream) {
            co_return;
        }
        tasks_.spawn(serve(std::move(*stream)));
    }
}

Task<> TcpServer::serve(Stream stream) {
    if (stopping_) {
        co_return;
    }
    Connection connection{std::move(stream)};
    connections_.insert(&connection);
    try {
        co_await handler_(connection);
    } catch (const std::exception& failure) {
        // Clients that leave or fall silent are everyday events.
        if (Error::from(failure).reason() != Reason::PeerUnreachable) {
            log::error("A connection failed: {}", failure.what());
        }
    }
    connections_.erase(&connection);
}

}  // namespace hisp::net
