#include "hisp/server/node.h"

#include <csignal>

#include <sched.h>

#include "base/files.h"
#include "base/text.h"
#include "base/unicode.h"
#include "certs/key_files.h"
#include "hisp/admin/zone.h"
#include "hisp/config/installation.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/records/metrics.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/domains.h"
#include "hisp/doors/dsub/door.h"
#include "hisp/doors/dsub/notify_reading.h"
#include "hisp/doors/fhir/door.h"
#include "hisp/doors/fhircast/door.h"
#include "hisp/doors/rest/door.h"
#include "hisp/doors/web/door.h"
#include "mime/line_ends.h"
#include "net/tls_clients.h"
#include "store/store.h"

namespace hisp::server {

namespace {

unsigned usable_cores() {
    cpu_set_t allowed{};
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0
               ? static_cast<unsigned>(CPU_COUNT(&allowed))
               : 1;
}

std::string name_of(const config::Installation& installation) {
    if (const auto name = installation.config.host_name()) {
        return name->str();
    }
    const auto domains = installation.store->read(&core::list_domains);
    return domains.empty() ? "localhost" : domains.front().name.str();
}

std::vector<Bytes> roots_in(const config::Installation& installation,
                            const std::vector<std::filesystem::path>& files) {
    std::vector<Bytes> roots;
    for (const auto& file : files) {
        if (!file.empty()) {
            std::ranges::move(
                core::to_stored(certs::read_certificates(installation.directory / file)),
                std::back_inserter(roots));
        }
    }
    return roots;
}

std::optional<atna::Repository> audit_repository(const config::Installation& installation) {
    const auto& config = installation.config.audit;
    if (!config.syslog) {
        return std::nullopt;
    }
    return atna::Repository{*config.syslog, roots_in(installation, {config.syslog_tls_ca})};
}

smtp::Outbound smtp_outbound(const config::Installation& installation) {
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
        server.verifier = net::TlsClients().trusting(roots);
    }
    return outbound;
}

web::Sources sources_of_the_web(config::Installation& installation, fhircast::HubAccess* hub) {
    const auto& config = installation.config;
    web::Sources sources{
        [](std::string_view bytes, const std::string& charset) {
            return dsub::read_notification(soap::read(dsub::parse_document(bytes, charset)).body);
        },
        [&](const Domain& domain) {
            return admin::as_zone_file(installation.store->read([&](store::Reader& reader) {
                return admin::zone_of(reader, domain, config.host_name().value_or(domain),
                                      config.smtp.listen, installation.clock.now());
            }));
        },
        [&] {
            certs::Certificates served;
            for (const auto& file : config.tls_certificates) {
                served.push_back(certs::read_certificates(installation.directory / file).front());
            }
            return served;
        }};
    if (hub != nullptr) {
        sources.current_patient = [hub](const core::Caller& caller, const std::string& topic) {
            return hub->current_patient(caller, topic);
        };
    }
    return sources;
}

}  // namespace

template <class Door, class... Arguments>
Door& Node::add_door(Arguments&&... arguments) {
    const http::Context context{core.services, base_url, workers, dialer, http_client, own_tls};
    auto door = std::make_unique<Door>(context, std::forward<Arguments>(arguments)...);
    auto& added = *door;
    doors_.push_back(std::move(door));
    return added;
}

// There are at least two workers, so that one large message does not hold up all others.
Node::Node(config::Installation& installation)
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
      core(*installation.store, installation.clock, workers, fetcher, installation.config.core),
      callbacks_(core.store, dialer, http_client, own_tls,
                 {roots_in(installation, installation.config.dsub.tls_cas),
                  installation.config.dsub.identify_to}),
      broker_(core.store, core.services, callbacks_),
      console_{{core.services.transactions, core.clock, core.settings.retention_pause},
               {core.store, core.services, fetcher},
               {core.services.transactions, core.clock, core.queue}},
      audit_exporter_(core.store, core.services, dialer, own_tls, audit_repository(installation),
                      own_name),
      smtp_(core.services, smtp_client, dialer, *resolver, fetcher, smtp_outbound(installation)) {
    // One line for each door, in the order in which they are offered a request.
    const auto& config = installation.config;
    const auto dsub_broker = config.dsub.enabled ? dsub::Door::Broker::On : dsub::Door::Broker::Off;
    auto* hub = add_door<fhircast::Door>(config.fhircast).hub();
    add_door<web::Door>(console_, callbacks_, sources_of_the_web(installation, hub));
    add_door<fhir::Door>(broker_);
    mhs_ = &add_door<mhs::Door>(roots_in(installation, config.mhs.tls_cas), config.mhs.node);
    add_door<dsub::Door>(broker_, callbacks_, dsub_broker, config.dsub.minimal_form);
    add_door<rest::Door>();

    // SIGPIPE is ignored, so that a peer or a reader of the log that goes away cannot
    // end the process.
    std::ignore = std::signal(SIGPIPE, SIG_IGN);
}

// Jobs and periodic tasks are stopped first, as they use members that are destroyed
// before the core.
Node::~Node() {
    core.maintenance.stop();
    core.queue.stop(Duration::zero());
    dialer.stop();
    core.maintenance.join();
    core.queue.join();
    core.trust.discovery.join();
    for (const auto& door : doors_) {
        if (has_started_) {
            door->finish();
        }
    }
}

void Node::start() {
    has_started_ = true;
    audit_exporter_.start();
    core.queue.start();
    core.start_maintenance();
    broker_.start();
    for (const auto& door : doors_) {
        door->start();
    }
}

Task<net::Response> Node::handle(net::Request& request) {
    const auto& head = request.head();
    auto& door =
        **std::ranges::find_if(doors_, [&](const auto& each) { return each->takes(head); });
    std::optional<core::Metrics::Stopwatch> stopwatch;
    if (!door.is_long_poll(head)) {
        stopwatch.emplace(core.metrics, door.name());
    }
    co_return co_await door.handle(request);
}

void Node::end_waiting_requests() {
    core.mail_signals.stop();
    for (const auto& door : doors_) {
        door->stop();
    }
}

}  // namespace hisp::server
