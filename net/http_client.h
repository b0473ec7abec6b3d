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
    /// A streamed body, which is sent in place of `body` if it is set.
    AsyncSource* outflow = nullptr;
    /// How long the response head may take, and the longest silence in a body.
    Duration timeout = std::chrono::seconds(60);
    /// Whether only the status counts, so that a fault in the response body is no failure.
    bool ignores_body = false;
    /// Whether the request may be sent twice. If not, it always gets a new connection.
    bool is_repeatable = true;
};

/// An HTTP client that reuses connections. It follows no redirect.
class HttpClient {
public:
    explicit HttpClient(Dialer& dialer);
    ~HttpClient();

    /// Sends `request` from any executor. A repeatable request is sent again if a reused connection
    /// turns out to have been closed.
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
    /// The idle connections, most recently used first. They are used on the event loop only.
    std::list<Idle> idle_;
};

}  // namespace hisp::net
