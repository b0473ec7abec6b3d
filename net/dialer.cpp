#include "net/dialer.h"

#include <algorithm>

#include "base/error.h"

namespace hisp::net {
namespace {

constexpr Duration connect_limit = std::chrono::seconds(10);
constexpr std::size_t max_addresses_tried = 8;

Error stopping() {
    return {Reason::PeerUnreachable, "this server is stopping"};
}

}  // namespace

Task<std::vector<IpAddress>> Dialer::permitted_addresses(const std::string& host,
                                                         ChosenBy chosen_by) {
    if (stopped_) {
        throw stopping();
    }
    std::vector<IpAddress> addresses;
    if (const auto literal = IpAddress::try_parse(host)) {
        addresses.push_back(*literal);
    } else {
        try {
            addresses = co_await resolver_.resolve(host);
        } catch (const Error& error) {
            // The operator vouched for this name, so its absence from the DNS is a
            // temporary failure.
            if (error.reason() == Reason::UnknownHost && chosen_by == ChosenBy::Operator) {
                throw Error(Reason::PeerUnreachable, "the DNS has no address for {}", host);
            }
            throw;
        }
    }
    if (chosen_by == ChosenBy::Outsider) {
        std::erase_if(addresses,
                      [&](const IpAddress& address) { return !guard_.permits(address); });
    }
    if (addresses.empty()) {
        throw Error(Reason::AddressNotAllowed,
                    "{} has no public IP address. To reach it, the operator lists its range in "
                    "network.allow or adds a peer entry.",
                    host);
    }
    addresses.resize(std::min(addresses.size(), max_addresses_tried));
    co_return addresses;
}

Task<Stream> Dialer::connect(Endpoint endpoint) {
    if (stopped_) {
        throw stopping();
    }
    Stream stream(loop_);
    opened_.remove_if([](const Stream::Weak& opened) { return opened.is_gone(); });
    opened_.emplace_back(stream);
    co_await stream.connect(endpoint, connect_limit);
    co_return stream;
}

Task<Stream> Dialer::connect(const HostAndPort& server, ChosenBy chosen_by) {
    const auto addresses = co_await permitted_addresses(server.host, chosen_by);
    std::exception_ptr failure;
    for (const auto& address : addresses) {
        const Endpoint endpoint{address, server.port};
        try {
            co_return co_await connect(endpoint);
        } catch (const Error&) {
            failure = std::current_exception();
        }
    }
    std::rethrow_exception(failure);
}

void Dialer::stop() {
    loop_.call([this] {
        stopped_ = true;
        for (const auto& opened : std::exchange(opened_, {})) {
            opened.close();
        }
    });
}

}  // namespace hisp::net
