#include "hisp/cli/node.h"

#include <sched.h>

namespace hisp::cli {

namespace {

unsigned usable_cores() {
    cpu_set_t allowed{};
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0
               ? static_cast<unsigned>(CPU_COUNT(&allowed))
               : 1;
}

}  // namespace

// Two workers at least, so that one large message does not hold up all others.
Node::Node(Installation& installation)
    : workers(std::max(2U, usable_cores())),
      resolver(net::make_dns_resolver(loop, installation.config.dns_servers)),
      client(loop, *resolver, net::OutboundGuard(installation.config.allowed_ranges)),
      transport(client),
      core(*installation.store, installation.clock, workers, transport, installation.config.core) {}

}  // namespace hisp::cli
