#include "hisp/core/courier.h"

#include "hisp/core/layout.h"
#include "hisp/core/shipments.h"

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

    bool is_message() const { return job.kind == JobKind::Message; }
    mdn::Original original() const { return {message.id, message.from, message.to}; }

    // A status answers a message that was trusted, so an incoming-only anchor carries it too.
    PlanRequest plan_request() const {
        return is_message() ? PlanRequest{message.from, message.to, Direction::Outgoing}
                            : PlanRequest{message.to, message.from, Direction::Both};
    }
};

Task<Handover> Courier::attempt(const Job& job) {
    auto errand = store_.read([&](store::Reader& reader) {
        auto shipment = layout::shipments.get(reader, job.id).value();
        auto message = layout::messages.get(reader, shipment.message);
        if (!message) {
            throw posted_again();
        }
        return Errand{job, std::move(shipment), std::move(*message),
                      trust_.route(reader, Domain::parse(job.destination))};
    });
    if (errand.is_message() && errand.message.delivery.state() > mdn::State::Sent) {
        co_return Handover{.confirmed = true};
    }
    errand.seal = errand.message.seal;
    auto handover = co_await carry(errand);
    if (errand.is_message() || handover.confirmed) {
        co_return handover;
    }
    // A message has its status to confirm it later. A status has nothing, so we ask again.
    errand.shipment.follow_up = handover.follow_up;
    co_await store_.write(
        [&](store::Writer& writer) { layout::shipments.put(writer, job.id, errand.shipment); });
    throw Error(Reason::PeerUnavailable, "{} has not confirmed the status yet.",
                transport_.describe(errand.route));
}

void Courier::conclude(const Change& change, const Job& job, const Outcome& outcome) {
    conclude_shipment(change, job, outcome);
}

Task<Handover> Courier::carry(Errand& errand) {
    if (!errand.shipment.follow_up.empty()) {
        co_return co_await transport_.follow_up(errand.route, errand.shipment.follow_up);
    }
    if (errand.shipment.sealed_by_user) {
        auto sealed = store_.read([&](store::Reader& reader) {
            return errand.is_message() ? layout::bodies.get(reader, errand.message.serial)
                                       : layout::parcels.get(reader, errand.job.id);
        });
        co_return co_await send(errand, std::move(sealed));
    }

    auto request = errand.plan_request();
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
    request.discover_again = true;
    const auto fresh_plan = co_await planner_.plan(request);
    if (fresh_plan.name() == errand.seal) {
        std::rethrow_exception(refusal);
    }
    errand.seal.reset();
    co_return co_await seal_and_send(errand, fresh_plan);
}

Task<Handover> Courier::seal_and_send(Errand& errand, const Plan& plan) {
    std::string sealed;
    if (errand.is_message()) {
        sealed = co_await message_parcel(errand, plan);
    } else {
        sealed = plan.seal(
            mdn::write_rest_status(errand.original(), errand.message.delivery, errand.job.created));
        errand.seal = plan.name();
    }
    co_return co_await send(errand, std::move(sealed));
}

// A retry has to send the very same bytes: a HISP that cannot open the message, as for an
// end-to-end address, would take a second sealing for another message with the same id.
Task<std::string> Courier::message_parcel(Errand& errand, const Plan& plan) {
    const auto& serial = errand.message.serial;
    if (errand.seal && plan.permits(*errand.seal)) {
        co_return store_.read(
            [&](store::Reader& reader) { return layout::parcels.get(reader, serial); });
    }
    auto parcel = plan.seal(
        store_.read([&](store::Reader& reader) { return layout::bodies.get(reader, serial); }));
    errand.seal = plan.name();
    co_await store_.write([&](store::Writer& writer) {
        auto message = layout::messages.get(writer, serial);
        if (!message) {
            throw posted_again();
        }
        message->seal = errand.seal;
        layout::messages.put(writer, serial, *message);
        layout::parcels.put(writer, serial, parcel);
    });
    co_return parcel;
}

Task<Handover> Courier::send(const Errand& errand, std::string sealed) {
    if (errand.is_message()) {
        co_return co_await transport_.send_message(errand.route, errand.message.to,
                                                   std::move(sealed));
    }
    const auto original = errand.original();
    co_return co_await transport_.send_status(errand.route, original, std::move(sealed));
}

}  // namespace hisp::core
