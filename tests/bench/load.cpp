// Posts a fixed number of messages from alice@a.test to bob@b.test through a HISP on loopback,
// and prints the seconds that it took. Any answer but 201 ends the run.

#include <atomic>
#include <span>

#include "base/base64.h"
#include "base/crypto.h"
#include "base/error.h"
#include "base/ids.h"
#include "base/task_group.h"
#include "base/text.h"
#include "certs/key_files.h"
#include "net/http_client.h"

namespace hisp {
namespace {

struct Load {
    net::OutboundRequest request;
    std::string content;
    std::atomic<std::int64_t> remaining;
    std::atomic<std::int64_t> created = 0;
};

std::string content_of_size(std::size_t size) {
    std::string content =
        "Content-Type: application/pdf\r\nContent-Transfer-Encoding: base64\r\n\r\n";
    append_base64_lines(content, random_bytes(size * 57 / 78));
    return content;
}

Task<> post_in_turn(net::HttpClient& client, Load& load) {
    auto request = load.request;
    while (load.remaining-- > 0) {
        request.body = fmt::format(
            "From: alice@a.test\r\nTo: bob@b.test\r\nSubject: Load\r\nMessage-ID: "
            "<{}@a.test>\r\n{}",
            random_uuid(), load.content);
        const auto response = co_await client.send(request);
        if (response.status != 201) {
            load.remaining = 0;
            throw Error(Reason::PeerRefused, "HTTP {} {}", response.status, response.body);
        }
        ++load.created;
    }
}

int run(std::span<char*> arguments) {
    const auto number = [&](std::size_t index) { return parse_unsigned(arguments[index]).value(); };
    const auto count = static_cast<std::int64_t>(number(4));
    Load load{{.method = "POST",
               .url = {"127.0.0.1", static_cast<std::uint16_t>(number(1)),
                       "/nhin/v1/b.test/bob/messages"},
               .tls = net::TlsClient({certs::read_certificates(arguments[2]).front().der()}),
               .chosen_by = net::ChosenBy::Operator,
               .headers = {{"Content-Type", "message/rfc822"}, {"Authorization", arguments[3]}}},
              content_of_size(number(5)),
              count};

    net::EventLoop loop;
    const auto resolver = net::make_dns_resolver(loop, {});
    net::Dialer dialer(loop, *resolver);
    net::HttpClient client(dialer);
    TaskGroup connections(loop);
    const auto started = std::chrono::steady_clock::now();
    for (std::uint64_t connection = 0; connection < number(6); ++connection) {
        connections.spawn(post_in_turn(client, load));
    }
    connections.join();
    fmt::print("{}\n",
               std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count());
    return load.created == count ? 0 : 1;
}

}  // namespace
}  // namespace hisp

int main(int argc, char** argv) {
    try {
        if (argc != 7) {
            throw std::invalid_argument(
                "usage: hisp_load PORT CA_FILE AUTHORIZATION COUNT BYTES CONNECTIONS");
        }
        return hisp::run({argv, static_cast<std::size_t>(argc)});
    } catch (const std::exception& failure) {
        std::ignore = std::fputs(failure.what(), stderr);
        return 2;
    }
}
