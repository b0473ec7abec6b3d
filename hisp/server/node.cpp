#include "hisp/server/node.h"

#include <csignal>

#include <sched.h>

#include "base/files.h"
#include "base/text.h"
#include "base/unicode.h"
#include "certs/key_files.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/domains.h"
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

std::vector<core::Bytes> roots_in(const Installation& installation,
                                  const std::vector<std::filesystem::path>& files) {
    std::vector<core::Bytes> roots;
    for (const auto& file : files) {
        if (!file.empty()) {
            std::ranges::move(
                core::to_stored(certs::read_certificates(installation.directory / file)),
                std::back_inserter(roots));
        }
    }
    return roots;
}

std::optional<atna::Repository> audit_repository(const Installation& installation) {
    const auto& config = installation.config.audit;
    if (!config.syslog) {
        return std::nullopt;
    }
    return atna::Repository{*config.syslog, roots_in(installation, {config.syslog_tls_ca})};
}

smtp::Outbound smtp_outbound(const Installation& installation) {
    const auto& config = installation.config.smtp;
    smtp::Outbound outbound{.mx_port = config.mx_port, .is_listening = config.listen.has_value()};
    if (!config.smarthost) {
        return outbound;
    }
    auto& server = outbound.smarthost.emplace(net::SmtpServer{*config.smarthost});
    const auto roots = roots_in(installation, {config.smarthost_tls_ca});
    if (!config.smarthost_user.empty()) {
        const auto text =
            decode_text_file(read_file(installation.directory / config.smarthost_password_file));
        server.login = {config.smarthost_user,
                        std::string(mime::without_line_end(mime::first_line(text)))};
    }
    if (server.login || !roots.empty()) {
        server.verifier = core::TlsClients().trusting(roots);
    }
    return outbound;
}

}  // namespace

// Two workers at least, so that one large message does not hold up all others.
Node::Node(Installation& installation)
    : own_name(name_of(installation)),
      base_url(installation.config.url ? installation.config.url->str()
                                       : "https://" + installation.config.listen.str()),
      workers(std::max(2U, usable_cores()) + installation.store->waiting_readers()),
      memory(installation.config.memory,
             smime::largest_sealed_size(installation.config.core.message_size)),
      resolver(net::make_dns_resolver(loop, installation.config.dns_servers)),
      dialer(loop, *resolver, net::OutboundGuard(installation.config.allowed_ranges)),
      http_client(dialer),
      smtp_client(dialer, installation.clock, own_name, installation.config.smtp.timeout),
      fetcher(http_client),
      rest(http_client),
      smtp(smtp_client, *resolver, installation.clock, smtp_outbound(installation)),
      dns(*resolver, fetcher),
      ldap(*resolver, dialer),
      core(*installation.store, installation.clock, workers, {rest, smtp, dns, ldap, rest, fetcher},
           installation.config.core),
      callbacks(core.store, dialer, http_client, own_tls,
                {roots_in(installation, installation.config.dsub.tls_cas),
                 installation.config.dsub.identify_to}),
      soap_writer(base_url, installation.config.dsub.minimal_form),
      fhir_writer(base_url),
      dispatcher(core, callbacks, soap_writer, fhir_writer),
      hook_caller(core, callbacks),
      webhook_caller(core, callbacks, base_url),
      audit_exporter(core, dialer, own_tls, audit_repository(installation), own_name),
      mhs(core, dialer, http_client, own_tls,
          roots_in(installation, installation.config.mhs.tls_cas), base_url,
          installation.config.mhs.node),
      ebxml_sender(mhs) {
    core.handlers.insert({{core::JobKind::Notification, &dispatcher},
                          {core::JobKind::Hook, &hook_caller},
                          {core::JobKind::Webhook, &webhook_caller},
                          {core::JobKind::Audit, &audit_exporter},
                          {core::JobKind::Ebxml, &ebxml_sender}});
    // Neither a server nor a reader of the log that goes away may end the process.
    std::ignore = std::signal(SIGPIPE, SIG_IGN);
}

// Jobs and periodic tasks use the members that come after the core.
Node::~Node() {
    core.maintenance.stop();
    core.queue.stop(Duration::zero());
    dialer.stop();
    core.maintenance.join();
    core.queue.join();
}

}  // namespace hisp::cli
