#pragma once

#include <map>

#include "base/future.h"
#include "base/task_group.h"
#include "hisp/core/transport.h"

namespace hisp::core {

/// Finds the certificates of remote addresses. It remembers what it found but never a verdict, so
/// a change of anchors or an expiry counts at once.
class Discovery {
public:
    static constexpr Duration remember_for = std::chrono::minutes(15);

    Discovery(Transport& transport, Clock& clock, Executor& workers)
        : transport_(transport), clock_(clock), tasks_(workers) {}

    /// A look-up for a stranger's message must neither fill the memory nor change it.
    enum class Memory { Update, Leave };

    /// What was found lately.
    std::optional<certs::Certificates> recall(const Route& route, const Address& address);

    /// Asks again, unless the route pins the certificates. Callers share a fetch in progress.
    /// Throws a temporary error if `wait` passes first; the fetch goes on.
    Task<certs::Certificates> fetch(const Route& route, const Address& address, Duration wait,
                                    Memory memory);

private:
    struct Entry {
        std::optional<Peer> peer;
        Time expires;
        certs::Certificates certificates;
    };

    Future<certs::Certificates> join_or_start(const Route& route, const Address& address,
                                              Memory memory);
    Task<> run_fetch(Route route, Address address, Memory memory,
                     Future<certs::Certificates> result);

    Transport& transport_;
    Clock& clock_;
    std::mutex mutex_;
    std::map<Address, Entry> found_;
    std::multimap<Address, std::pair<std::optional<Peer>, Future<certs::Certificates>>>
        in_progress_;
    TaskGroup tasks_;
};

}  // namespace hisp::core
