#pragma once

#include <list>

#include "net/guard.h"
#include "net/resolver.h"
#include "net/stream.h"

namespace hisp::net {

/// Who chose a host. A host that an outsider chose has to pass the outbound guard.
enum class ChosenBy { Operator, Outsider };

/// Opens every outbound connection, so that there is one guard and one way to stop them all.
class Dialer {
public:
    Dialer(EventLoop& loop, Resolver& resolver, OutboundGuard guard = OutboundGuard())
        : loop_(loop), resolver_(resolver), guard_(std::move(guard)) {}

    EventLoop& loop() { return loop_; }

    /// Resolves `host` to the addresses that may be connected to, and throws if there is none. This
    /// function and both forms of connect() run on the event loop.
    Task<std::vector<IpAddress>> permitted_addresses(const std::string& host, ChosenBy chosen_by);
    /// Connects to `endpoint`, whose address must come from permitted_addresses().
    Task<Stream> connect(Endpoint endpoint);
    /// Connects to the first of the host's permitted addresses that answers.
    Task<Stream> connect(const HostAndPort& server, ChosenBy chosen_by);

    /// Closes every connection and refuses all that follow. Blocks briefly.
    void stop();

private:
    EventLoop& loop_;
    Resolver& resolver_;
    OutboundGuard guard_;
    /// `opened_` and `stopped_` are used on the event loop only.
    std::list<Stream::Weak> opened_;
    bool stopped_ = false;
};

}  // namespace hisp::net
