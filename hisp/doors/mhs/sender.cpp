#include "hisp/doors/mhs/sender.h"

#include "hisp/core/audit/events.h"
#include "hisp/core/service/job_steps.h"
#include "hisp/core/service/message_steps.h"
#include "hisp/doors/mhs/audit_events.h"
#include "hisp/doors/mhs/outcomes.h"
#include "hisp/doors/mhs/soap11.h"
#include "hisp/doors/mhs/wire.h"
#include "mime/compose.h"

namespace hisp::mhs {
namespace {

// Whether the PersistDuration has passed, after which the MessageId may not be used (MHS 2.5.3).
bool has_outlived_its_id(const Transmission& transmission, Time now) {
    return transmission.tries > 0 && transmission.persist_duration &&
           now >= transmission.first_sent + *transmission.persist_duration;
}

/// Whether an acknowledgment comes from the To party itself. If we asked an intermediary for its
/// own acknowledgment, the answer counts as only that, whichever actor and party it names.
bool is_ack_of_party(const Transmission& transmission, const std::string& author, Actor actor) {
    const bool names_the_party = actor == Actor::Party;
    const bool asked_the_party_only = !transmission.header.requests.ack_of_next_hop;
    return is_same_party(author, transmission.header.to) &&
           (transmission.via.empty() ? names_the_party || asked_the_party_only
                                     : names_the_party && asked_the_party_only);
}

void tell_of_lost_response(const core::Change& change, const Transmission& transmission,
                           const Error& error) {
    auto record =
        audit_record_of(transmission.header, "its response is refused. " + error.detail());
    record.reason = error.code();
    change.note(events::ebxml_concluded, record);
    const auto text =
        fmt::format("{} has answered your message {}, but the response cannot be kept. {}\n",
                    transmission.header.to, transmission.header.message_id, error.detail());
    core::reply_from_server(change, core::stored_message(change, transmission.message).value(),
                            "A response is lost", text);
}

Error no_retry_left(std::string_view cause) {
    return {Reason::GaveUp, "{} Its contract allows no further attempt.", cause};
}

Transmission with_one_more_try(Transmission transmission, bool takes_new_id, Time now) {
    if (takes_new_id) {
        transmission.header.message_id = new_ebxml_id();
        transmission.header.timestamp = now;
        transmission.earlier_tries += std::exchange(transmission.tries, 0);
        ++transmission.earlier_ids;
    }
    if (transmission.tries++ == 0) {
        transmission.first_sent = now;
    }
    return transmission;
}

}  // namespace

Task<core::Handover> Sender::attempt(const core::Job& job) {
    auto transmission = node_.services.transactions.read(
        [&](core::Snapshot snapshot) { return find_transmission(snapshot, job.id).value(); });
    if (transmission.is_settled) {
        co_return core::Handover();
    }
    if (!node_.settings.enabled) {
        throw Error(Reason::PeerUnavailable, "Nothing is sent while mhs.enabled is off.");
    }
    try {
        co_return co_await carry(job, transmission);
    } catch (const Error& error) {
        if (error.reason() == Reason::StoreUnavailable) {
            throw;
        }
        // A missing acknowledgment suggests a stale directory entry only once it has led to a
        // retry.
        if (error.reason() != Reason::TimedOut || transmission.tries > 1) {
            node_.directory.mark_stale(transmission.header.to);
            node_.directory.mark_stale(transmission.next_party());
        }
        if (error.temporary() && !transmission.is_reliable() &&
            transmission.has_used_its_retries()) {
            throw no_retry_left(error.detail()).because(error);
        }
        throw;
    }
}

Task<core::Handover> Sender::carry(const core::Job& job, Transmission& transmission) {
    auto& header = transmission.header;
    const auto now = node_.services.clock.read().cautious();
    if (header.time_to_live && *header.time_to_live < now) {
        throw Error(Reason::Expired, "Its TimeToLive ended at {} with no acknowledgment.",
                    format_rfc3339(*header.time_to_live));
    }
    const bool is_id_over = has_outlived_its_id(transmission, now);
    const bool is_slow_retry = is_id_over || transmission.has_used_its_retries();
    if ((is_slow_retry && !transmission.is_reliable()) ||
        (is_id_over && !transmission.has_hl7_id)) {
        throw no_retry_left("No answer to it is on record.");
    }
    const bool takes_new_id = is_slow_retry && transmission.has_hl7_id;
    if (is_slow_retry) {
        co_await await_pong(transmission);
    }
    if (transmission.responsibility == Responsibility::Own ||
        transmission.responsibility == Responsibility::Custody) {
        const auto contract = co_await node_.directory.contract(header.to, header.interaction);
        transmission.take_terms_of(contract);
    }
    const auto hop = co_await node_.directory.next_hop(header, transmission.via);
    auto counted = with_one_more_try(transmission, takes_new_id, node_.services.clock.now());
    auto entity = node_.services.transactions.read(
        [&](core::Snapshot snapshot) { return load_entity(snapshot, job, counted); });
    const bool is_wanted = co_await count_try(job, transmission, std::move(counted));
    if (!is_wanted) {
        co_return core::Handover();
    }
    const bool is_harmless =
        header.requests.duplicate_elimination || header.interaction.is_signal();
    const auto response =
        co_await post_to(node_, hop, header.interaction, std::move(entity),
                         is_harmless ? Repetition::Harmless : Repetition::Harmful);
    co_return co_await judge(transmission, response);
}

// Throws unless the next node answers a Ping. Spine takes no Ping and others may refuse it, in
// which case the message itself serves as the poll.
Task<> Sender::await_pong(const Transmission& transmission) {
    const auto& from = transmission.responsibility == Responsibility::Custody &&
                               !node_.settings.intermediary.empty()
                           ? node_.settings.intermediary
                           : transmission.header.from;
    try {
        co_await ping(node_, from, transmission.next_party());
    } catch (const Error& error) {
        if (error.reason() == Reason::PeerRefused) {
            co_return;
        }
        throw Error(Reason::PeerUnavailable, "It is sent again once {} answers a Ping. {}",
                    transmission.next_party(), error.detail())
            .because(error);
    }
}

// Stores an attempt before it is made, so that a crash neither hides it nor loses its id. Returns
// false if a signal has settled the transmission meanwhile.
Task<bool> Sender::count_try(const core::Job& job, Transmission& transmission,
                             Transmission counted) {
    auto& services = node_.services;
    const auto now = services.clock.now();
    const bool is_wanted =
        co_await services.transactions.write(core::queue_actor, [&](const core::Change& change) {
            core::require_own_attempt(change, job);
            if (find_transmission(change, job.id).value().is_settled) {
                return false;
            }
            update_transmission(change, job.id, counted);
            if (counted.tries == 1 && (counted.responsibility == Responsibility::Own ||
                                       counted.responsibility == Responsibility::Custody)) {
                remember_sent(change, job, counted,
                              now + services.settings.retry.give_up + node_.settings.keep);
            }
            if (counted.earlier_ids != transmission.earlier_ids) {
                change.note(
                    events::ebxml_resent,
                    audit_record_of(transmission.header, "now " + counted.header.message_id));
            }
            return true;
        });
    transmission = std::move(counted);
    co_return is_wanted;
}

Task<core::Handover> Sender::judge(const Transmission& transmission,
                                   const net::Response& response) {
    const auto& header = transmission.header;
    const auto answer = read_answer(transmission.next_party(), response);
    core::Handover handover;
    if (answer && !answer->package.parts.empty() &&
        transmission.responsibility == Responsibility::Own) {
        const Arrival arrival{answer->package, answer->envelope, read_header(answer->envelope),
                              transmission.next_party()};
        if (!is_same_party(arrival.header.from, header.to) ||
            !is_same_party(arrival.header.to, header.from)) {
            throw Error(Reason::PeerUnavailable,
                        "{} answered with a message between other parties.",
                        transmission.next_party());
        }
        co_await keep_response(transmission, arrival);
        handover.confirmed = arrival.header.ref_to == header.message_id;
    }
    bool is_taken_on = false;
    const auto ack = answer ? acknowledgment_in(answer->envelope) : std::nullopt;
    if (ack && ack->ref_to == header.message_id) {
        const auto author = author_of(answer->envelope);
        handover.confirmed |= is_ack_of_party(transmission, author, ack->actor);
        is_taken_on = header.requests.ack_of_next_hop;
        if (is_taken_on && transmission.via.empty() && is_party_id(author) &&
            !is_same_party(author, header.to)) {
            co_await node_.services.transactions.write(
                core::queue_actor,
                [&](const core::Change& change) { remember_via(change, header, author); });
        }
    }
    if (transmission.is_reliable() && !handover.confirmed && !is_taken_on) {
        co_await mark_as_sent(transmission);
        throw Error(Reason::TimedOut, "{} has taken it, but {} has not acknowledged it yet.",
                    transmission.next_party(),
                    header.requests.ack_of_party ? header.to : transmission.next_party());
    }
    co_return handover;
}

// Delivers the response to our request. If it cannot be stored, the sender is told and the request
// does not fail, because it has been carried out.
Task<> Sender::keep_response(const Transmission& transmission, const Arrival& arrival) {
    const auto mail_id = MessageId::generate(address_of_party(arrival.header.from).domain());
    std::optional<Error> refusal;
    for (bool is_to_be_tried = true; is_to_be_tried;) {
        refusal.reset();
        try {
            co_await receive_response(node_, arrival, mail_id);
        } catch (const Error& error) {
            // A retry is worthwhile, because a duplicate gets the first response again (ebMS
            // 6.5.5).
            if (error.temporary() && transmission.header.requests.duplicate_elimination &&
                !transmission.has_used_its_retries()) {
                throw;
            }
            refusal = error;
        }
        is_to_be_tried = refusal && refusal->reason() == Reason::StoreUnavailable;
        if (is_to_be_tried) {
            is_to_be_tried = co_await node_.services.gateway.wait_for_the_store();
        }
    }
    if (refusal) {
        co_await node_.services.transactions.write(
            core::queue_actor, [&](const core::Change& change) {
                tell_of_lost_response(change, transmission, *refusal);
            });
    }
}

Task<> Sender::mark_as_sent(const Transmission& transmission) {
    co_await node_.services.transactions.write(core::queue_actor, [&](const core::Change& change) {
        core::mark_as_sent(change, transmission.message);
    });
}

void Sender::conclude(const core::Change& change, const core::Job& job,
                      const core::Outcome& outcome) {
    const auto transmission = find_transmission(change, job.id).value();

    // The party's acknowledgment still counts after an intermediary's.
    if (!transmission.is_settled ||
        (transmission.responsibility == Responsibility::Own && outcome.handover.confirmed)) {
        tell_outcome(node_, change, transmission, outcome);
    }
}

core::JobSubject Sender::subject_of(core::Snapshot snapshot, const core::Job& job) {
    const auto header = find_transmission(snapshot, job.id).value().header;
    return {header.message_id, address_of_party(header.from).str(),
            address_of_party(header.to).str()};
}

std::optional<Duration> Sender::pause_after(core::Snapshot snapshot, const core::Job& job) {
    const auto transmission = find_transmission(snapshot, job.id).value();
    if (transmission.is_settled) {
        return Duration::zero();
    }
    if (!transmission.has_used_its_retries()) {
        return transmission.retry_interval;
    }
    // The delay of slow retry grows with each poll and each resend, but not with the contract's own
    // retries.
    const auto polls =
        job.attempts - std::min(job.attempts, transmission.tries + transmission.earlier_tries);
    return std::max(
        transmission.retry_interval.value_or(Duration()),
        core::retry_delay(
            node_.services.settings.retry,
            polls + transmission.earlier_ids + transmission.tries - transmission.retries, 0));
}

}  // namespace hisp::mhs
