#include "net/http_client.h"

#include <algorithm>

#include "base/error.h"
#include "net/http_channel.h"

namespace hisp::net {
namespace {

using namespace std::chrono_literals;
using std::chrono::steady_clock;

constexpr Duration keep_idle_for = 50s;
constexpr std::size_t max_idle_connections = 256;
/// A kept connection that fails later than this was not stale: the server is in trouble.
constexpr Duration stale_failure_limit = 5s;

/// Reads and discards a small body. Returns whether the connection can be used again.
Task<bool> skip_body(HttpChannel& channel) {
    constexpr std::size_t worth_reading = std::size_t{64} * 1024;
    channel.set_timeout(1s);
    try {
        co_await channel.read_body(worth_reading);
    } catch (const Error&) {
        co_return false;
    }
    co_return true;
}

Error naming_the_server(const Error& error, const Url& url) {
    switch (error.reason()) {
        case Reason::PeerUnreachable:
            return {error.reason(), "Cannot reach {}: {}. Check that it is running.", url.origin(),
                    error.detail()};
        case Reason::PeerTlsInvalid:
            return {error.reason(),
                    "The TLS certificate of {} is not accepted: {}. If it comes from a private CA, "
                    "name that with --tls-ca.",
                    url.origin(), error.detail()};
        case Reason::MalformedRequest:
        case Reason::HeadersTooLarge:
        case Reason::MessageTooLarge:
            return {Reason::PeerUnavailable, "The answer of {} is unusable. {}", url.origin(),
                    error.detail()};
        default:
            return error;
    }
}

}  // namespace

HttpClient::HttpClient(Dialer& dialer) : dialer_(dialer) {}

HttpClient::~HttpClient() {
    dialer_.loop().call([this] { idle_.clear(); });
}

Task<Response> HttpClient::send(const OutboundRequest& request) {
    try {
        co_return co_await run_on(dialer_.loop(), send_on_loop(request));
    } catch (const Error& error) {
        throw naming_the_server(error, request.url);
    }
}

Task<Response> HttpClient::send_on_loop(const OutboundRequest& request) {
    if (auto kept = request.is_repeatable ? take_idle(request) : nullptr) {
        const auto started = steady_clock::now();
        try {
            co_return co_await exchange(request, std::move(kept));
        } catch (const Error& error) {
            if (error.reason() != Reason::PeerUnreachable ||
                steady_clock::now() - started > stale_failure_limit) {
                throw;
            }
        }
    }
    auto fresh = co_await connect(request);
    co_return co_await exchange(request, std::move(fresh));
}

std::unique_ptr<HttpChannel> HttpClient::take_idle(const OutboundRequest& request) {
    while (!idle_.empty() && (idle_.size() > max_idle_connections ||
                              steady_clock::now() - idle_.back().since > keep_idle_for)) {
        idle_.pop_back();
    }
    const auto found =
        std::ranges::find_if(idle_, [&, origin = request.url.origin()](const Idle& idle) {
            return idle.origin == origin && idle.tls == request.tls &&
                   idle.chosen_by == request.chosen_by;
        });
    if (found == idle_.end()) {
        return nullptr;
    }
    auto channel = std::move(found->channel);
    idle_.erase(found);
    return channel;
}

Task<std::unique_ptr<HttpChannel>> HttpClient::connect(const OutboundRequest& request) {
    const HostAndPort server{request.url.host, request.url.port};
    auto stream = co_await dialer_.connect(server, request.chosen_by);
    if (request.url.scheme == Scheme::Https) {
        co_await stream.start_tls(request.tls.new_session(server.host), Stream::Side::Client,
                                  tls_handshake_limit);
    }
    co_return std::make_unique<HttpChannel>(std::move(stream));
}

Task<Response> HttpClient::exchange(const OutboundRequest& request,
                                    std::unique_ptr<HttpChannel> channel) {
    RequestHead head{request.method, request.url.target.empty() ? "/" : request.url.target,
                     request.headers};
    head.headers.add("Host", request.url.authority());
    head.headers.add("User-Agent", "hisp");
    channel->set_timeout(request.timeout);

    std::exception_ptr write_failure;
    try {
        if (request.outflow != nullptr) {
            co_await channel->write_request(head, *request.outflow);
        } else {
            co_await channel->write_request(head, request.body);
        }
    } catch (const Error& error) {
        // A server may refuse and close before it has the whole body (RFC 9112 9.5).
        if (error.reason() != Reason::PeerUnreachable) {
            throw;
        }
        write_failure = std::current_exception();
    }
    Response response;
    try {
        response = co_await channel->read_response_head(request.method);
    } catch (const Error&) {
        std::rethrow_exception(write_failure ? write_failure : std::current_exception());
    }
    if (!request.ignores_body) {
        response.body = co_await channel->read_body(request.response_limit);
    } else if (!co_await skip_body(*channel)) {
        co_return response;
    }
    if (!write_failure && channel->keeps_alive()) {
        idle_.push_front({request.url.origin(), request.tls, request.chosen_by, steady_clock::now(),
                          std::move(channel)});
    }
    co_return response;
}

}  // namespace hisp::net
