#pragma once

#include <memory>
#include <vector>

#include "net/dns_records.h"
#include "net/event_loop.h"
#include "net/ip.h"

namespace hisp::net {

class Resolver {
public:
    virtual ~Resolver() = default;

    /// Returns at least one address of `host`. Throws Reason::UnknownHost only if the DNS says that
    /// there is none, and Reason::PeerUnreachable if it does not answer.
    virtual Task<std::vector<IpAddress>> resolve(std::string host) = 0;

    /// Returns the records of `name`, which are empty only if the DNS says that there are none or
    /// `name` is not a valid name. Throws Reason::PeerUnreachable if the DNS does not answer.
    template <class Record>
    Task<DnsAnswer<Record>> look_up(std::string name) {
        const auto escaped = escape_dns_name(name);
        if (!escaped) {
            co_return DnsAnswer<Record>();
        }
        const auto response = co_await query(*escaped, Record::type);
        co_return read_dns_answer<Record>(response);
    }

private:
    /// Sends a query and returns the whole DNS response.
    virtual Task<std::string> query(std::string name, int type) = 0;
};

/// Returns a resolver that tries the hosts file, then the DNS through c-ares. If `servers` is
/// empty, the system's name servers are asked.
std::unique_ptr<Resolver> make_dns_resolver(EventLoop& loop, const std::vector<Endpoint>& servers);

}  // namespace hisp::net
