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

    /// At least one address. Throws Reason::UnknownHost only when the DNS says that there is none;
    /// no answer is Reason::PeerUnreachable.
    virtual Task<std::vector<IpAddress>> resolve(std::string host) = 0;

    /// No records only when the DNS says that there are none; no answer is Reason::PeerUnreachable.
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
    /// The whole response.
    virtual Task<std::string> query(std::string name, int type) = 0;
};

/// The hosts file, then the DNS through c-ares. With no `servers`, the system's are asked.
std::unique_ptr<Resolver> make_dns_resolver(EventLoop& loop, const std::vector<Endpoint>& servers);

}  // namespace hisp::net
