#include "hisp/cli/node.h"

#include <csignal>

#include <sched.h>

#include "base/files.h"
#include "base/text.h"
#include "base/unicode.h"
#include "certs/key_files.h"
#include "hisp/core/domains.h"
#include "mime/line_ends.h"

namespace hisp::cli {

namespace {

unsigned usable_cores() {
    cpu_set_t allowed{};
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0
               ? static_cast<unsigned>(CPU_COUNT(&allowed))
               : 1;
}

std::string name_of(const Installation& installation) {
    if (const auto name = installation.config.host_name()) {
        return name->str();
    }
    const auto domains = installation.store->read(&core::list_domains);
    return domains.empty() ? "localhost" : domains.front().name.str();
}

}  // namespace

smtp::Outbound smtp_outbound(const Installation& installation) {
    const auto& config = installation.config.smtp;
    smtp::Outbound outbound{.mx_port = config.mx_port, .is_listening = config.listen.has_value()};
    if (!config.smarthost) {
        return outbound;
    }
    auto& server = outbound.smarthost.emplace(net::SmtpServer{*config.smarthost});
    std::vector<std::string> roots;
    if (!config.smarthost_tls_ca.empty()) {
        for (const auto& root :
             certs::read_certificates(installation.directory / config.smarthost_tls_ca)) {
            roots.push_back(root.der());
        }
    }
    if (!config.smarthost_user.empty()) {
        const auto text =
            decode_text_file(read_file(installation.directory / config.smarthost_password_file));
        server.login = {config.smarthost_user,
                        std::string(mime::without_line_end(mime::first_line(text)))};
    }
    if (server.login || !roots.empty()) {
        server.verifier.emplace(roots);
    }
    return outbound;
}

// Two workers at least, so that one large message does not hold up all others.
Node::Node(Installation& installation)
    : own_name(name_of(installation)),
      workers(std::max(2U, usable_cores())),
      resolver(net::make_dns_resolver(loop, installation.config.dns_servers)),
      dialer(loop, *resolver, net::OutboundGuard(installation.config.allowed_ranges)),
      http_client(dialer),
      smtp_client(dialer, installation.clock, own_name, installation.config.smtp.timeout),
      web(http_client),
      rest(http_client),
      smtp(smtp_client, *resolver, installation.clock, smtp_outbound(installation)),
      dns(*resolver, web),
      ldap(*resolver, dialer),
      core(*installation.store, installation.clock, workers, {rest, smtp, dns, ldap, rest, web},
           installation.config.core) {
    // Neither a server nor a reader of the log that goes away may end the process.
    std::ignore = std::signal(SIGPIPE, SIG_IGN);
}

}  // namespace hisp::cli
