#include "hisp/core/outbound/delivery_agent.h"

#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/outbound/delivery_jobs.h"
#include "hisp/core/outbound/layout.h"
#include "hisp/core/outbound/records.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/queue/layout.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/trust/discovery.h"
#include "hisp/core/trust/seal.h"
#include "store/store.h"

namespace hisp::core {
namespace {

Error posted_again() {
    return {Reason::Cancelled, "The message has been posted again since."};
}

}  // namespace

struct DeliveryAgent::Attempt {
    const Job& job;
    DeliveryPayload payload;
    Message message;
    Route route;
    /// The seal that the stored seal parameters describe, or that of the last thing sent.
    std::optional<Seal> seal;

    std::optional<certs::Certificates> from_signature;
    /// The recipient of a status: the sender, or the address that the sender has asked for.
    Address notified = message.from;

    bool is_message() const { return job.kind == message_jobs.name; }

    // A status answers a message that was trusted, so an incoming-only anchor carries it too.
    PlanRequest plan_request() const {
        return is_message() ? PlanRequest{message.from, message.to, Direction::Outgoing}
                            : PlanRequest{.from = message.to,
                                          .to = notified,
                                          .anchors = Direction::Both,
                                          .from_signature = from_signature};
    }

    mdn::Delivery delivery_to_report() const {
        if (payload.reports.empty() || payload.reports.front() == message.delivery.state()) {
            return message.delivery;
        }
        return {.history = {{payload.reports.front(), job.created}}};
    }
};

DeliveryAgent::DeliveryAgent(store::Store& store, Trust& trust, Queue& queue)
    : store_(store), trust_(trust) {
    queue.add_handler(message_jobs, *this);
    queue.add_handler(status_jobs, *this);
}

void DeliveryAgent::add_transport(Transport& transport) {
    transports_.emplace(transport.protocol().name, &transport);
    trust_.discovery.add_sources(transport.protocol(), transport.certificate_sources());
}

DeliveryAgent::Attempt DeliveryAgent::load(const Job& job) {
    return store_.read([&](store::Reader& reader) {
        auto payload = layout::delivery_payloads.get(reader, job.id).value();
        auto message = layout::messages.get(reader, payload.message);
        if (!message) {
            throw posted_again();
        }
        if (auto& failure = message->delivery.failure; failure && failure->text.empty()) {
            failure->text = payload.failure_text;
        }
        Attempt current{job, std::move(payload), *message,
                        trust_.cache.route(reader, Domain::parse(job.destination)), message->seal};
        if (message->came_as_mail()) {
            current.from_signature = parse_stored(
                layout::last_signers.get(reader, message->from.str()).value_or(LastSigner()).chain);
        }
        return current;
    });
}

Task<Handover> DeliveryAgent::attempt(const Job& job) {
    auto current = load(job);
    if (!current.is_message()) {
        co_await report(current);
    } else if (current.message.delivery.state() <= mdn::State::Sent) {
        co_return co_await carry(current);
    }
    const Handover done{.confirmed = true};
    co_return done;
}

// A message is confirmed later by its status. Nothing confirms a status later, so we ask again.
Task<> DeliveryAgent::report(Attempt& current) {
    auto& payload = current.payload;
    if (current.message.notify && current.message.came_as_mail() && !payload.sealed_by_user) {
        co_await redirect(current, *current.message.notify);
    }
    for (;;) {
        const auto handover = co_await carry(current);
        if (handover.confirmed && payload.reports.size() <= 1) {
            co_return;
        }
        if (handover.confirmed) {
            payload.reports.erase(payload.reports.begin());
        }
        payload.follow_up = handover.confirmed ? "" : handover.follow_up;
        co_await store_.write([&](store::Writer& writer) {
            require_lease(writer, current.job);
            layout::delivery_payloads.put(writer, current.job.id, payload);
        });
        if (!handover.confirmed) {
            throw Error(Reason::PeerUnavailable, "The HISP of {} has not confirmed the status yet.",
                        current.route.domain.str());
        }
    }
}

// Sends the MDNs to the address in Disposition-Notification-To (RFC 3798 2.1). If no trusted
// certificate is bound to it, the sender gets them, as somebody has to learn of the arrival.
Task<> DeliveryAgent::redirect(Attempt& current, const Address& notified) {
    auto request = current.plan_request();
    request.to = notified;
    auto route = store_.read([&](store::Reader& reader) {
        return is_hosted(reader, notified.domain())
                   ? std::nullopt
                   : std::optional(trust_.cache.route(reader, notified.domain()));
    });
    try {
        if (route) {
            const auto plan = co_await trust_.route_selector.plan(request);
            // With any other protocol, a status can only go to the HISP that has the message.
            if (plan.protocol->receipts == Receipts::ByMail) {
                current.notified = notified;
                current.route = std::move(*route);
            }
        }
    } catch (const Error& refusal) {
        if (refusal.temporary()) {
            throw;
        }
    }
}

void DeliveryAgent::conclude(const Change& change, const Job& job, const Outcome& outcome) {
    conclude_delivery(change, job, outcome);
}

JobSubject DeliveryAgent::subject_of(Snapshot snapshot, const Job& job) {
    const auto message = layout::messages.get(
        snapshot, layout::delivery_payloads.get(snapshot, job.id).value().message);
    return message ? JobSubject{message->id.str(), message->from.str(), message->to.str()}
                   : JobSubject();
}

// Only a protocol that gives receipts in its response can defer that response.
Transport& DeliveryAgent::transport_that_defers() const {
    for (const auto& [name, transport] : transports_) {
        if (transport->protocol().receipts == Receipts::InTheAnswer) {
            return *transport;
        }
    }
    throw Error(Reason::Internal, "No transport can ask for an answer that was put off.");
}

Task<Handover> DeliveryAgent::carry(Attempt& current) {
    if (!current.payload.follow_up.empty()) {
        auto& transport = current.route.peer ? transport_for(protocol_of(*current.route.peer))
                                             : transport_that_defers();
        co_return co_await transport.follow_up(current.route, current.payload.follow_up);
    }
    auto request = current.plan_request();
    if (current.payload.sealed_by_user) {
        const auto* protocol = co_await trust_.route_selector.protocol(request);
        co_return co_await send_as_sealed(current, *protocol);
    }

    const auto plan = co_await trust_.route_selector.plan(request);
    std::exception_ptr refusal;
    try {
        co_return co_await seal_and_send(current, plan);
    } catch (const Error& error) {
        if (error.reason() != Reason::NotVerified) {
            throw;
        }
        refusal = std::current_exception();
    }
    // The peer may have rolled its certificate over since we last looked.
    request.recall = Discovery::Recall::AskAgain;
    const auto fresh_plan = co_await trust_.route_selector.plan(request);
    if (fresh_plan.seal_id() == current.seal) {
        std::rethrow_exception(refusal);
    }
    current.seal.reset();
    co_return co_await seal_and_send(current, fresh_plan);
}

Task<Handover> DeliveryAgent::seal_and_send(Attempt& current, const Plan& plan) {
    auto& transport = transport_for(*plan.protocol);
    if (current.is_message()) {
        const auto seal_parameters = co_await message_seal_parameters(current, plan);
        BlobSource body(store_, layout::bodies, current.message.serial);
        smime::SealedSource sealed(smime::SealParameters::unpack(seal_parameters), body);
        co_return co_await transport.send_message(current.route, current.message, sealed);
    }
    auto original = current.message.original();
    original.sender = current.notified;
    auto sealed = plan.seal(
        transport.write_status(original, current.delivery_to_report(), current.job.created));
    current.seal = plan.seal_id();
    co_return co_await transport.send_status(current.route, original, std::move(sealed));
}

// A retry has to send the very same bytes: a HISP that cannot open the message, as for an
// end-to-end address, would take a second sealing for another message with the same id.
Task<std::string> DeliveryAgent::message_seal_parameters(Attempt& current, const Plan& plan) {
    const auto& serial = current.message.serial;
    if (current.seal && plan.permits(*current.seal)) {
        co_return store_.read(
            [&](store::Reader& reader) { return layout::seal_parameters.get(reader, serial); });
    }
    auto seal_parameters = plan.seal_parameters_for(
        store_.read([&](store::Reader& reader) { return layout::bodies.get(reader, serial); }));
    current.seal = plan.seal_id();
    auto by_another =
        co_await store_.write([&](store::Writer& writer) -> std::optional<std::string> {
            require_lease(writer, current.job);
            auto message = layout::messages.get(writer, serial);
            if (!message) {
                throw posted_again();
            }
            if (message->seal == current.seal && message->seal != current.message.seal) {
                return layout::seal_parameters.get(writer, serial);
            }
            message->seal = current.seal;
            layout::messages.put(writer, serial, *message);
            layout::seal_parameters.put(writer, serial, seal_parameters);
            return std::nullopt;
        });
    co_return std::move(by_another).value_or(std::move(seal_parameters));
}

Task<Handover> DeliveryAgent::send_as_sealed(const Attempt& current, const Protocol& protocol) {
    auto& transport = transport_for(protocol);
    if (current.is_message()) {
        BlobSource sealed(store_, layout::bodies, current.message.serial);
        co_return co_await transport.send_message(current.route, current.message, sealed);
    }
    auto sealed = store_.read(
        [&](store::Reader& reader) { return layout::job_attachments.get(reader, current.job.id); });
    const auto original = current.message.original();
    co_return co_await transport.send_status(current.route, original, std::move(sealed));
}

}  // namespace hisp::core
