#include "net/resolver.h"

#include <array>
#include <map>

#include <ares.h>
#include <arpa/nameser.h>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/steady_timer.hpp>
#include <netdb.h>

#include "base/error.h"
#include "base/future.h"
#include "base/openssl.h"
#include "base/text.h"

namespace hisp::net {
namespace {

using namespace std::chrono_literals;
namespace asio = boost::asio;
using boost::system::error_code;
using Descriptor = asio::posix::stream_descriptor;

struct Answer {
    int status = ARES_SUCCESS;
    std::vector<IpAddress> addresses;
    std::string response;
};

void check_ares(int status) {
    if (status != ARES_SUCCESS) {
        throw Error(Reason::InvalidSetting, "Cannot set up the DNS client: {}. Check dns.servers.",
                    ares_strerror(status));
    }
}

void deliver_answer(void* argument, int status, int /*timeouts*/, ares_addrinfo* found) {
    const std::unique_ptr<Future<Answer>> waiting(static_cast<Future<Answer>*>(argument));
    const std::unique_ptr<ares_addrinfo, decltype(&ares_freeaddrinfo)> owned(found,
                                                                             ares_freeaddrinfo);
    Answer answer{status};
    for (const auto* node = found != nullptr ? found->nodes : nullptr; node != nullptr;
         node = node->ai_next) {
        std::array<char, NI_MAXHOST> text{};
        getnameinfo(node->ai_addr, node->ai_addrlen, text.data(), text.size(), nullptr, 0,
                    NI_NUMERICHOST);
        if (const auto address = IpAddress::try_parse(text.data())) {
            answer.addresses.push_back(*address);
        }
    }
    waiting->set(std::move(answer));
}

void deliver_response(void* argument, int status, int /*timeouts*/, unsigned char* bytes,
                      int size) {
    const std::unique_ptr<Future<Answer>> waiting(static_cast<Future<Answer>*>(argument));
    const auto length = static_cast<std::size_t>(bytes != nullptr ? size : 0);
    waiting->set({.status = status, .response = std::string(as_text(bytes, length))});
}

bool is_verdict(int status) {
    return status == ARES_SUCCESS || status == ARES_ENOTFOUND || status == ARES_ENODATA;
}

/// A c-ares channel driven by the event loop, on which it lives and dies.
class Channel : public std::enable_shared_from_this<Channel> {
public:
    Channel(asio::io_context& context, const std::vector<Endpoint>& servers)
        : context_(context), timer_(context) {
        std::string file_then_dns = "fb";
        ares_options options{};
        options.timeout = 2000;
        options.tries = 2;
        options.lookups = file_then_dns.data();
        options.sock_state_cb = [](void* self, ares_socket_t socket, int readable, int writable) {
            static_cast<Channel*>(self)->watch(socket, {readable != 0, writable != 0});
        };
        options.sock_state_cb_data = this;
        ares_channel made = nullptr;
        // The list of search domains is empty: a correspondent's domain is never relative to ours.
        check_ares(ares_init_options(&made, &options,
                                     ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES | ARES_OPT_LOOKUPS |
                                         ARES_OPT_DOMAINS | ARES_OPT_SOCK_STATE_CB));
        handle_.reset(made);

        std::vector<std::string> texts;
        std::ranges::transform(servers, std::back_inserter(texts), &Endpoint::str);
        if (!servers.empty()) {
            check_ares(ares_set_servers_ports_csv(made, join(texts, ",").c_str()));
        }
    }

    Future<Answer> ask(const std::string& host, int family) {
        Future<Answer> answer;
        ares_addrinfo_hints hints{.ai_flags = ARES_AI_NOSORT, .ai_family = family};
        ares_getaddrinfo(handle_.get(), host.c_str(), nullptr, &hints, deliver_answer,
                         std::make_unique<Future<Answer>>(answer).release());
        watch_time();
        return answer;
    }

    /// Starts a query. c-ares asks again over TCP if the answer is truncated.
    Future<Answer> query(const std::string& name, int type) {
        Future<Answer> answer;
        ares_query(handle_.get(), name.c_str(), ns_c_in, type, deliver_response,
                   std::make_unique<Future<Answer>>(answer).release());
        watch_time();
        return answer;
    }

private:
    struct Interest {
        bool reading;
        bool writing;
    };

    struct Watched {
        Descriptor descriptor;
        Interest interest{};
    };

    void watch(ares_socket_t socket, Interest interest) {
        if (const auto old = sockets_.extract(socket)) {
            old.mapped()->descriptor.release();  // c-ares closes its own sockets.
        }
        if (interest.reading || interest.writing) {
            const auto watched = std::make_shared<Watched>(Descriptor(context_, socket), interest);
            sockets_.emplace(socket, watched);
            await_ready(watched, Descriptor::wait_read);
            await_ready(watched, Descriptor::wait_write);
        }
    }

    void await_ready(const std::shared_ptr<Watched>& watched, Descriptor::wait_type event) {
        const bool reading = event == Descriptor::wait_read;
        if (!watched->descriptor.is_open() ||
            !(reading ? watched->interest.reading : watched->interest.writing)) {
            return;
        }
        watched->descriptor.async_wait(event, [=, this](error_code /*cancelled*/) {
            // While the descriptor is open, its channel is alive.
            if (watched->descriptor.is_open()) {
                const int socket = watched->descriptor.native_handle();
                process(reading ? socket : ARES_SOCKET_BAD, reading ? ARES_SOCKET_BAD : socket);
                await_ready(watched, event);
            }
        });
    }

    void process(ares_socket_t readable, ares_socket_t writable) {
        ares_process_fd(handle_.get(), readable, writable);
        watch_time();
    }

    void watch_time() {
        timeval wait{};
        if (ares_timeout(handle_.get(), nullptr, &wait) == nullptr) {
            return;
        }
        timer_.expires_after(1s * wait.tv_sec + 1us * wait.tv_usec + 1ms);
        timer_.async_wait([weak = weak_from_this()](error_code cancelled) {
            if (const auto self = weak.lock(); self && !cancelled) {
                self->process(ARES_SOCKET_BAD, ARES_SOCKET_BAD);
            }
        });
    }

    asio::io_context& context_;
    asio::steady_timer timer_;
    std::map<ares_socket_t, std::shared_ptr<Watched>> sockets_;
    /// This member is declared last, because destroying it calls watch().
    std::unique_ptr<ares_channeldata, decltype(&ares_destroy)> handle_{nullptr, ares_destroy};
};

class DnsResolver final : public Resolver {
public:
    DnsResolver(EventLoop& loop, const std::vector<Endpoint>& servers)
        : loop_(loop), channel_(std::make_shared<Channel>(loop.context(), servers)) {}

    ~DnsResolver() override {
        loop_.call([this] { channel_.reset(); });
    }

    Task<std::vector<IpAddress>> resolve(std::string host) override {
        return run_on(loop_, resolve_on_loop(std::move(host)));
    }

private:
    Task<std::string> query(std::string name, int type) override {
        return run_on(loop_, query_on_loop(std::move(name), type));
    }

    Task<std::string> query_on_loop(std::string name, int type) {
        const auto question = channel_->query(name, type);
        Answer answer = co_await question.wait();
        if (!is_verdict(answer.status)) {
            throw Error(Reason::PeerUnreachable, "The DNS gave no answer about {} ({}).", name,
                        ares_strerror(answer.status));
        }
        // c-ares refuses to ask about some names (RFC 7686 2). That becomes a response
        // without records.
        answer.response.resize(std::max<std::size_t>(answer.response.size(), NS_HFIXEDSZ));
        co_return std::move(answer.response);
    }

    // IPv4 and IPv6 are asked for separately, because c-ares lets one family's empty answer hide
    // the other's failure.
    Task<std::vector<IpAddress>> resolve_on_loop(std::string host) {
        const std::array questions{channel_->ask(host, AF_INET), channel_->ask(host, AF_INET6)};
        std::vector<IpAddress> addresses;
        int failure = ARES_SUCCESS;
        for (const auto& question : questions) {
            const Answer answer = co_await question.wait();
            addresses.insert(addresses.end(), answer.addresses.begin(), answer.addresses.end());
            if (!is_verdict(answer.status)) {
                failure = answer.status;
            }
        }
        if (addresses.empty() && failure != ARES_SUCCESS) {
            throw Error(Reason::PeerUnreachable, "the DNS gave no answer ({})",
                        ares_strerror(failure));
        }
        if (addresses.empty()) {
            throw Error(Reason::UnknownHost, "The DNS has no address for {}. Check the spelling.",
                        host);
        }
        co_return addresses;
    }

    EventLoop& loop_;
    std::shared_ptr<Channel> channel_;
};

}  // namespace

std::unique_ptr<Resolver> make_dns_resolver(EventLoop& loop, const std::vector<Endpoint>& servers) {
    return std::make_unique<DnsResolver>(loop, servers);
}

}  // namespace hisp::net
