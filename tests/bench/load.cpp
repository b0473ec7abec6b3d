#include <algorithm>

#include "base/error.h"
#include "base/future.h"
#include "base/task_group.h"
#include "certs/key_files.h"
#include "commands.h"
#include "net/http_channel.h"
#include "net/http_client.h"
#include "sample.h"
#include "smime/seal.h"

namespace hisp::bench {
namespace {

using std::chrono::steady_clock;
using Milliseconds = std::chrono::duration<double, std::milli>;

constexpr Duration handshake_limit = std::chrono::seconds(60);

/// Connections to one server on loopback, which share the requests between them.
class Load {
public:
    explicit Load(const Arguments& arguments)
        : arguments_(arguments),
          tls_({certs::read_certificates(arguments.text("ca")).front().der()}),
          head_{"GET", arguments.text("path"), {{"Host", "127.0.0.1"}}} {
        for (const auto& [name, value] : arguments.values) {
            if (name.front() <= 'Z') {
                head_.headers.add(name, value);
            }
        }
        block_on(run_on(loop_, connect(arguments.number("connections"))));
    }
    Load(const Load&) = delete;
    Load& operator=(const Load&) = delete;
    ~Load() {
        loop_.call([this] { channels_.clear(); });
    }

    void post(std::function<std::string(std::size_t)> body_of) {
        head_.method = "POST";
        body_of_ = std::move(body_of);
    }

    Figures run() {
        next_ = 0;
        latencies_.clear();
        started_ = steady_clock::now();
        TaskGroup conversations(loop_);
        for (const auto& channel : channels_) {
            conversations.spawn(converse(*channel));
        }
        conversations.join();
        if (latencies_.size() != count_) {
            throw Error(Reason::PeerRefused, "Only {} requests were served.", latencies_.size());
        }
        const Milliseconds elapsed = steady_clock::now() - started_;
        std::ranges::sort(latencies_);
        return {{"rate", 1000 * static_cast<double>(count_) / elapsed.count()},
                {"median", latencies_[count_ / 2]},
                {"p99", latencies_[count_ * 99 / 100]}};
    }

private:
    Task<> connect(std::size_t connections) {
        const auto endpoint =
            net::Endpoint::try_parse("127.0.0.1:" + arguments_.text("port")).value();
        while (channels_.size() < connections) {
            net::Stream stream(loop_);
            co_await stream.connect(endpoint, handshake_limit);
            co_await stream.start_tls(tls_.new_session("127.0.0.1"), net::Stream::Side::Client,
                                      handshake_limit);
            channels_.push_back(std::make_unique<net::HttpChannel>(std::move(stream)));
        }
    }

    // With a rate, a request's time counts from when it was due, so that a stall cannot hide.
    Task<steady_clock::time_point> wait_for_turn(std::size_t number) {
        if (!arguments_.has("rate")) {
            co_return steady_clock::now();
        }
        const auto due =
            started_ + std::chrono::microseconds(number * 1'000'000 / arguments_.number("rate"));
        const Future<> never;
        co_await never.wait_for(clock_, std::chrono::ceil<Duration>(due - steady_clock::now()));
        co_return due;
    }

    Task<> converse(net::HttpChannel& channel) {
        for (auto number = next_++; number < count_; number = next_++) {
            const auto body = body_of_ ? body_of_(number) : "";
            const auto begun = co_await wait_for_turn(number);
            co_await channel.write_request(head_, body);
            const auto response = co_await channel.read_response_head(head_.method);
            const auto answer = co_await channel.read_body(SIZE_MAX);
            if (!contains(arguments_.text("expect"), std::to_string(response.status))) {
                next_ = count_;
                throw Error(Reason::PeerRefused, "HTTP {} {}", response.status, answer);
            }
            latencies_.push_back(Milliseconds(steady_clock::now() - begun).count());
        }
    }

    const Arguments& arguments_;
    std::size_t count_ = arguments_.number("count");
    net::TlsClient tls_;
    net::RequestHead head_;
    std::function<std::string(std::size_t)> body_of_;
    SystemClock clock_;
    net::EventLoop loop_;
    /// The rest belongs to the event loop while the load runs.
    std::vector<std::unique_ptr<net::HttpChannel>> channels_;
    std::size_t next_ = 0;
    steady_clock::time_point started_;
    std::vector<double> latencies_;
};

}  // namespace

Figures post_messages(const Arguments& arguments) {
    const Sample sample(arguments.number("size"));
    std::vector<std::string> sealed;
    if (arguments.has("signer")) {
        const auto signer = certs::read_identity(arguments.text("signer"), arguments.text("key"));
        const auto recipient = certs::read_certificates(arguments.text("recipient")).front();
        std::generate_n(std::back_inserter(sealed), arguments.number("count"),
                        [&] { return smime::seal(sample.next(), signer, recipient); });
    }
    Load load(arguments);
    load.post([&](std::size_t number) { return sealed.empty() ? sample.next() : sealed[number]; });
    wait_for_go();
    return load.run();
}

Figures get_repeatedly(const Arguments& arguments) {
    return Load(arguments).run();
}

Figures hold_connections(const Arguments& arguments) {
    Load load(arguments);
    load.run();
    wait_for_go();
    return load.run();
}

}  // namespace hisp::bench
