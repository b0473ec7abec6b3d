#pragma once

#include <list>

#include "net/guard.h"
#include "net/resolver.h"
#include "net/stream.h"

namespace hisp::net {

/// Who chose a host. One from outside has to pass the outbound guard.
enum class ChosenBy { Operator, Outsider };

/// Opens every outbound connection, so that there is one guard and one way to stop them all.
class Dialer {
public:
    Dialer(EventLoop& loop, Resolver& resolver, OutboundGuard guard = OutboundGuard())
        : loop_(loop), resolver_(resolver), guard_(std::move(guard)) {}

    EventLoop& loop() { return loop_; }

    /// These three run on the event loop. There is at least one address.
    Task<std::vector<IpAddress>> permitted_addresses(const std::string& host, ChosenBy chosen_by);
    /// `endpoint` has to come from permitted_addresses().
    Task<Stream> connect(Endpoint endpoint);
    /// Tries the host's addresses in turn.
    Task<Stream> connect(const HostAndPort& server, ChosenBy chosen_by);

    /// Closes every connection and refuses all that follow. Blocks briefly.
    void stop();

private:
    EventLoop& loop_;
    Resolver& resolver_;
    OutboundGuard guard_;
    /// These two belong to the event loop.
    std::list<Stream::Weak> opened_;
    bool stopped_ = false;
};

}  // namespace hisp::net
