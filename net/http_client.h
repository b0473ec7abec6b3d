#pragma once

#include <chrono>
#include <list>
#include <set>

#include "net/guard.h"
#include "net/http_message.h"
#include "net/resolver.h"
#include "net/tls.h"
#include "net/url.h"

namespace hisp::net {

class HttpChannel;

/// Who chose a URL. One from outside has to pass the outbound guard.
enum class ChosenBy { Operator, Outsider };

struct OutboundRequest {
    std::string method;
    Url url;
    TlsClient tls;
    ChosenBy chosen_by = ChosenBy::Outsider;
    Headers headers;
    std::string body;
    std::size_t response_limit = std::size_t{1} << 20U;
};

/// HTTPS with reused connections. It follows no redirect.
class HttpClient {
public:
    HttpClient(EventLoop& loop, Resolver& resolver, OutboundGuard guard);
    ~HttpClient();

    /// From any executor. The request must be safe to repeat: it is sent again when a kept
    /// connection turns out to have been closed.
    Task<Response> send(const OutboundRequest& request);

    /// Fails what is in progress and all that follows.
    void stop();

private:
    class InUse;

    struct Idle {
        std::string origin;
        TlsClient tls;
        ChosenBy chosen_by;
        std::chrono::steady_clock::time_point since;
        std::unique_ptr<HttpChannel> channel;
    };

    Task<Response> send_on_loop(const OutboundRequest& request);
    Task<std::vector<IpAddress>> permitted_addresses(const OutboundRequest& request);
    Task<std::unique_ptr<HttpChannel>> connect(const OutboundRequest& request);
    Task<Response> exchange(const OutboundRequest& request, std::unique_ptr<HttpChannel> channel);
    std::unique_ptr<HttpChannel> take_idle(const OutboundRequest& request);

    EventLoop& loop_;
    Resolver& resolver_;
    OutboundGuard guard_;
    /// These three belong to the event loop. The most recently used connection is first.
    std::list<Idle> idle_;
    std::set<HttpChannel*> in_use_;
    bool stopped_ = false;
};

}  // namespace hisp::net
