#pragma once

#include <chrono>
#include <list>

#include "base/source.h"
#include "net/dialer.h"
#include "net/http_message.h"
#include "net/tls.h"
#include "net/url.h"

namespace hisp::net {

class HttpChannel;

struct OutboundRequest {
    std::string method;
    Url url;
    TlsClient tls;
    ChosenBy chosen_by = ChosenBy::Outsider;
    Headers headers;
    std::string body;
    std::size_t response_limit = std::size_t{1} << 20U;
    /// In place of `body`.
    Outflow* outflow = nullptr;
    /// As HttpChannel has it.
    Duration timeout = std::chrono::seconds(60);
    /// Only the status counts, so no fault of the answer's body is a failure.
    bool ignores_body = false;
    /// Otherwise it gets a new connection, and is never sent twice.
    bool is_repeatable = true;
};

/// HTTP with reused connections. It follows no redirect.
class HttpClient {
public:
    explicit HttpClient(Dialer& dialer);
    ~HttpClient();

    /// From any executor. A repeatable request is sent again when a kept connection turns out to
    /// have been closed.
    Task<Response> send(const OutboundRequest& request);

private:
    struct Idle {
        std::string origin;
        TlsClient tls;
        ChosenBy chosen_by;
        std::chrono::steady_clock::time_point since;
        std::unique_ptr<HttpChannel> channel;
    };

    Task<Response> send_on_loop(const OutboundRequest& request);
    Task<std::unique_ptr<HttpChannel>> connect(const OutboundRequest& request);
    Task<Response> exchange(const OutboundRequest& request, std::unique_ptr<HttpChannel> channel);
    std::unique_ptr<HttpChannel> take_idle(const OutboundRequest& request);

    Dialer& dialer_;
    /// Belongs to the event loop. The most recently used connection is first.
    std::list<Idle> idle_;
};

}  // namespace hisp::net
