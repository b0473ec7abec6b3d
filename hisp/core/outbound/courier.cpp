#include "hisp/core/outbound/courier.h"

#include "hisp/core/outbound/shipments.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/records/layout.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/domains.h"

namespace hisp::core {
namespace {

Error posted_again() {
    return {Reason::Cancelled, "The message has been posted again since."};
}

}  // namespace

struct Courier::Errand {
    const Job& job;
    Shipment shipment;
    Message message;
    Route route;
    /// That of the stored parcel, or of what was sent last.
    std::optional<Seal> seal;

    std::optional<certs::Certificates> from_signature;
    /// Who gets a status: the sender, or whom the sender has asked for.
    Address notified = message.from;

    bool is_message() const { return job.kind == JobKind::Message; }

    // A status answers a message that was trusted, so an incoming-only anchor carries it too.
    PlanRequest plan_request() const {
        return is_message() ? PlanRequest{message.from, message.to, Direction::Outgoing}
                            : PlanRequest{.from = message.to,
                                          .to = notified,
                                          .anchors = Direction::Both,
                                          .from_signature = from_signature};
    }

    mdn::Delivery delivery_to_report() const {
        if (shipment.reports.empty() || shipment.reports.front() == message.delivery.state()) {
            return message.delivery;
        }
        return {.history = {{shipment.reports.front(), job.created}}};
    }
};

Courier::Errand Courier::load(const Job& job) {
    return store_.read([&](store::Reader& reader) {
        auto shipment = layout::shipments.get(reader, job.id).value();
        auto message = layout::messages.get(reader, shipment.message);
        if (!message) {
            throw posted_again();
        }
        if (auto& failure = message->delivery.failure; failure && failure->text.empty()) {
            failure->text = shipment.failure_text;
        }
        Errand errand{job, std::move(shipment), *message,
                      trust_.route(reader, Domain::parse(job.destination)), message->seal};
        if (message->arrived_by == Protocol::Smtp) {
            errand.from_signature =
                parse_stored(layout::correspondents.get(reader, message->from.str())
                                 .value_or(Correspondent())
                                 .chain);
        }
        return errand;
    });
}

Task<Handover> Courier::attempt(const Job& job) {
    auto errand = load(job);
    if (!errand.is_message()) {
        co_await report(errand);
    } else if (errand.message.delivery.state() <= mdn::State::Sent) {
        co_return co_await carry(errand);
    }
    const Handover done{.confirmed = true};
    co_return done;
}

// A message has its status to confirm it later. A status has nothing, so we ask again.
Task<> Courier::report(Errand& errand) {
    auto& shipment = errand.shipment;
    if (errand.message.notify && errand.message.arrived_by == Protocol::Smtp &&
        !shipment.sealed_by_user) {
        co_await redirect(errand, *errand.message.notify);
    }
    for (;;) {
        const auto handover = co_await carry(errand);
        if (handover.confirmed && shipment.reports.size() <= 1) {
            co_return;
        }
        if (handover.confirmed) {
            shipment.reports.erase(shipment.reports.begin());
        }
        shipment.follow_up = handover.confirmed ? "" : handover.follow_up;
        co_await store_.write([&](store::Writer& writer) {
            require_lease(writer, errand.job);
            layout::shipments.put(writer, errand.job.id, shipment);
        });
        if (!handover.confirmed) {
            throw Error(Reason::PeerUnavailable, "The HISP of {} has not confirmed the status yet.",
                        errand.route.domain.str());
        }
    }
}

// RFC 3798 2.1. Unless a trusted certificate is bound to that address, the sender gets them, as
// somebody has to learn that the message has arrived.
Task<> Courier::redirect(Errand& errand, const Address& notified) {
    auto request = errand.plan_request();
    request.to = notified;
    auto route = store_.read([&](store::Reader& reader) {
        return is_hosted(reader, notified.domain())
                   ? std::nullopt
                   : std::optional(trust_.route(reader, notified.domain()));
    });
    try {
        if (route) {
            const auto plan = co_await planner_.plan(request);
            // By REST, a status can only go to the HISP that has the message.
            if (plan.protocol == Protocol::Smtp) {
                errand.notified = notified;
                errand.route = std::move(*route);
            }
        }
    } catch (const Error& refusal) {
        if (refusal.temporary()) {
            throw;
        }
    }
}

void Courier::conclude(const Change& change, const Job& job, const Outcome& outcome) {
    conclude_shipment(change, job, outcome);
}

JobSubject Courier::subject_of(store::Reader& reader, const Job& job) {
    const auto message =
        layout::messages.get(reader, layout::shipments.get(reader, job.id).value().message);
    return message ? JobSubject{message->id.str(), message->from.str(), message->to.str()}
                   : JobSubject();
}

Task<Handover> Courier::carry(Errand& errand) {
    if (!errand.shipment.follow_up.empty()) {
        const auto protocol = errand.route.peer ? errand.route.peer->protocol() : Protocol::Rest;
        co_return co_await outside_.transport(protocol).follow_up(errand.route,
                                                                  errand.shipment.follow_up);
    }
    auto request = errand.plan_request();
    if (errand.shipment.sealed_by_user) {
        const auto protocol = co_await planner_.protocol(request);
        co_return co_await send_as_sealed(errand, protocol);
    }

    const auto plan = co_await planner_.plan(request);
    std::exception_ptr refusal;
    try {
        co_return co_await seal_and_send(errand, plan);
    } catch (const Error& error) {
        if (error.reason() != Reason::NotVerified) {
            throw;
        }
        refusal = std::current_exception();
    }
    // The peer may have rolled its certificate over since we last looked.
    request.recall = Discovery::Recall::AskAgain;
    const auto fresh_plan = co_await planner_.plan(request);
    if (fresh_plan.name() == errand.seal) {
        std::rethrow_exception(refusal);
    }
    errand.seal.reset();
    co_return co_await seal_and_send(errand, fresh_plan);
}

Task<Handover> Courier::seal_and_send(Errand& errand, const Plan& plan) {
    auto& transport = outside_.transport(plan.protocol);
    if (errand.is_message()) {
        const auto parcel = co_await message_parcel(errand, plan);
        BlobSource body(store_, layout::bodies, errand.message.serial);
        smime::SealedSource sealed(smime::Sealing::unpack(parcel), body);
        co_return co_await transport.send_message(errand.route, errand.message, sealed);
    }
    auto original = errand.message.original();
    original.sender = errand.notified;
    auto sealed = plan.seal(
        transport.write_status(original, errand.delivery_to_report(), errand.job.created));
    errand.seal = plan.name();
    co_return co_await transport.send_status(errand.route, original, std::move(sealed));
}

// A retry has to send the very same bytes: a HISP that cannot open the message, as for an
// end-to-end address, would take a second sealing for another message with the same id.
Task<std::string> Courier::message_parcel(Errand& errand, const Plan& plan) {
    const auto& serial = errand.message.serial;
    if (errand.seal && plan.permits(*errand.seal)) {
        co_return store_.read(
            [&](store::Reader& reader) { return layout::parcels.get(reader, serial); });
    }
    auto parcel = plan.parcel_for(
        store_.read([&](store::Reader& reader) { return layout::bodies.get(reader, serial); }));
    errand.seal = plan.name();
    auto by_another =
        co_await store_.write([&](store::Writer& writer) -> std::optional<std::string> {
            require_lease(writer, errand.job);
            auto message = layout::messages.get(writer, serial);
            if (!message) {
                throw posted_again();
            }
            if (message->seal == errand.seal && message->seal != errand.message.seal) {
                return layout::parcels.get(writer, serial);
            }
            message->seal = errand.seal;
            layout::messages.put(writer, serial, *message);
            layout::parcels.put(writer, serial, parcel);
            return std::nullopt;
        });
    co_return std::move(by_another).value_or(std::move(parcel));
}

Task<Handover> Courier::send_as_sealed(const Errand& errand, Protocol protocol) {
    auto& transport = outside_.transport(protocol);
    if (errand.is_message()) {
        BlobSource sealed(store_, layout::bodies, errand.message.serial);
        co_return co_await transport.send_message(errand.route, errand.message, sealed);
    }
    auto sealed = store_.read(
        [&](store::Reader& reader) { return layout::parcels.get(reader, errand.job.id); });
    const auto original = errand.message.original();
    co_return co_await transport.send_status(errand.route, original, std::move(sealed));
}

}  // namespace hisp::core
