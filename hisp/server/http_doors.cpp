#include "hisp/server/http_doors.h"

#include "base/log.h"
#include "base/soap.h"
#include "certs/key_files.h"
#include "hisp/core/mailstore/patient_index.h"
#include "hisp/core/records/keyed_digest.h"
#include "hisp/doors/dsub/notify_reading.h"
#include "hisp/doors/dsub/vocabulary.h"
#include "hisp/doors/smtp/zone.h"
#include "hisp/doors/web/patients.h"
#include "hisp/notify/broker.h"
#include "hisp/notify/channels.h"

namespace hisp::cli {
namespace {

template <class Door>
Task<net::Response> timed(core::Core& core, core::Metrics::Door name, Door& door,
                          net::Request& request) {
    const core::Metrics::Stopwatch stopwatch(core.metrics, name);
    co_return co_await door.handle(request);
}

Task<> pass_on_signals(core::Core& core) {
    core.mail_signals.tell_other_servers();
    co_return;
}

web::OtherDoors other_doors_of_the_web(Installation& installation, fhircast::HubAccess* hub) {
    const auto& config = installation.config;
    web::OtherDoors other_doors{
        [](std::string_view bytes, const std::string& charset) {
            return dsub::read_notification(soap::read(dsub::parse_document(bytes, charset)).body);
        },
        [&](const Domain& domain) {
            return smtp::as_zone_file(installation.store->read([&](store::Reader& reader) {
                return smtp::zone_of(reader, domain, config.host_name().value_or(domain),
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
        other_doors.current_patient = [hub](const core::Caller& caller, const std::string& topic) {
            return hub->current_patient(caller, topic);
        };
    }
    return other_doors;
}

}  // namespace

HttpDoors::HttpDoors(Installation& installation, Node& node)
    : core_(node.core),
      hub_(installation.config.fhircast.enabled
               ? std::make_unique<fhircast::HubAccess>(core_, node.workers,
                                                       installation.config.fhircast.answer_time)
               : nullptr),
      other_doors_(other_doors_of_the_web(installation, hub_.get())),
      rest_(core_, node.base_url),
      dsub_(core_, node.callbacks, node.base_url,
            installation.config.dsub.enabled ? dsub::Door::Broker::On : dsub::Door::Broker::Off),
      fhir_(core_, node.callbacks, node.base_url,
            installation.config.core.channels.enabled ? fhir::Door::Service::On
                                                      : fhir::Door::Service::Off),
      fhircast_(core_, hub_.get(), node.base_url),
      mhs_(node.mhs),
      web_(core_, node.base_url, other_doors_) {}

HttpDoors::~HttpDoors() {
    core_.maintenance.stop();
    core_.maintenance.join();
    try {
        if (hub_) {
            block_on(hub_->tend());
        }
    } catch (const std::exception& failure) {
        log::error("The last ends of FHIRcast subscriptions are not audited. {}",
                   Error::from(failure).detail());
    }
}

Task<net::Response> HttpDoors::handle(net::Request& request) {
    using enum core::Metrics::Door;
    const auto& head = request.head();
    if (web::Door::takes(head)) {
        // How long a long poll takes says nothing of the server's speed.
        return web::Door::is_long_poll(head) ? web_.handle(request)
                                             : timed(core_, Web, web_, request);
    }
    if (fhir::Door::takes(head)) {
        return timed(core_, Fhir, fhir_, request);
    }
    if (fhircast::Door::takes(head)) {
        return timed(core_, Fhircast, fhircast_, request);
    }
    if (mhs::Door::takes(head)) {
        return timed(core_, Mhs, mhs_, request);
    }
    return dsub::Door::takes(head) ? timed(core_, Dsub, dsub_, request)
                                   : timed(core_, Rest, rest_, request);
}

void HttpDoors::start_tasks() {
    using namespace std::chrono_literals;
    block_on(core_.store.write([&](store::Writer& writer) {
        core::set_patient_indexing(writer, hub_ != nullptr);
        // Patients are named under its secret before the first is stored.
        if (core_.settings.channels.enabled) {
            core::KeyedDigest::for_storing(writer);
        }
    }));
    core_.maintenance.add([this] { return notify::expire(core_); }, 500ms);
    core_.maintenance.add([this] { return notify::send_heartbeats(core_); }, 250ms);
    core_.maintenance.add(
        [this] { return mhs::forget_old_ids(core_.store, core_.clock.read().cautious()); }, 1s);
    core_.maintenance.add([this] { return pass_on_signals(core_); }, 100ms,
                          core::Maintenance::DoneBy::EachServer);
    if (hub_) {
        core_.maintenance.add([this] { return hub_->follow_the_cluster(); }, 250ms,
                              core::Maintenance::DoneBy::EachServer);
        core_.maintenance.add([this] { return hub_->tend(); }, 250ms,
                              core::Maintenance::DoneBy::EachServer);
        core_.maintenance.add([this] { return web::index_messages(core_, other_doors_); }, 100ms);
    }
}

void HttpDoors::stop() {
    core_.mail_signals.stop();
    if (hub_) {
        hub_->stop();
    }
}

}  // namespace hisp::cli
