#include "hisp/doors/mhs/courier.h"

#include "hisp/core/mailstore/failure_notices.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/doors/mhs/outcomes.h"
#include "hisp/doors/mhs/soap11.h"
#include "hisp/doors/mhs/wire.h"
#include "mime/compose.h"

namespace hisp::mhs {
namespace {

// 2.5.3: a MessageId is not used once its PersistDuration has passed.
bool has_outlived_its_id(const Errand& errand, Time now) {
    return errand.tries > 0 && errand.persist_duration &&
           now >= errand.first_sent + *errand.persist_duration;
}

/// An intermediary that we asked for its own word gives that, whichever actor and party it names.
bool is_the_partys_word(const Errand& errand, const std::string& author, Actor actor) {
    const bool names_the_party = actor == Actor::Party;
    const bool asked_the_party_only = !errand.header.requests.ack_of_next_hop;
    return is_same_party(author, errand.header.to) &&
           (errand.via.empty() ? names_the_party || asked_the_party_only
                               : names_the_party && asked_the_party_only);
}

void tell_of_lost_response(const core::Change& change, const Errand& errand, const Error& error) {
    auto record = audit_record_of(errand.header, "its response is refused. " + error.detail());
    record.reason = error.code();
    change.note(core::Event::EbxmlConcluded, record);
    const auto request = core::layout::messages.get(change.writer, errand.message).value();
    core::put_own_notice(change, request.from, [&](const Address& from, const MessageId& id) {
        const auto text =
            fmt::format("{} has answered your message {}, but the response cannot be kept. {}\n",
                        errand.header.to, errand.header.message_id, error.detail());
        return mime::compose(
            {from, {{request.from}}, "A response is lost", id, change.now, request.id}, {text});
    });
}

Error no_retry_left(std::string_view cause) {
    return {Reason::GaveUp, "{} Its contract allows no further attempt.", cause};
}

Errand with_one_more_try(Errand errand, bool takes_new_id, Time now) {
    if (takes_new_id) {
        errand.header.message_id = new_ebxml_id();
        errand.header.timestamp = now;
        errand.earlier_tries += std::exchange(errand.tries, 0);
        ++errand.earlier_ids;
    }
    if (errand.tries++ == 0) {
        errand.first_sent = now;
    }
    return errand;
}

}  // namespace

Task<core::Handover> Courier::attempt(const core::Job& job) {
    auto errand = node_.core.store.read(
        [&](store::Reader& reader) { return errands.get(reader, job.id).value(); });
    if (errand.is_settled) {
        co_return core::Handover();
    }
    if (!node_.settings.enabled) {
        throw Error(Reason::PeerUnavailable, "Nothing is sent while mhs.enabled is off.");
    }
    try {
        co_return co_await carry(job, errand);
    } catch (const Error& error) {
        if (error.reason() == Reason::StoreUnavailable) {
            throw;
        }
        // Waiting for an acknowledgment is no sign of a stale entry until it comes to a retry.
        if (error.reason() != Reason::TimedOut || errand.tries > 1) {
            node_.directory.doubt(errand.header.to);
            node_.directory.doubt(errand.next_party());
        }
        if (error.temporary() && !errand.is_reliable() && errand.has_used_its_retries()) {
            throw no_retry_left(error.detail()).because(error);
        }
        throw;
    }
}

Task<core::Handover> Courier::carry(const core::Job& job, Errand& errand) {
    auto& header = errand.header;
    const auto now = node_.core.clock.read().cautious();
    if (header.time_to_live && *header.time_to_live < now) {
        throw Error(Reason::Expired, "Its TimeToLive ended at {} with no acknowledgment.",
                    format_rfc3339(*header.time_to_live));
    }
    const bool is_id_over = has_outlived_its_id(errand, now);
    const bool is_slow_retry = is_id_over || errand.has_used_its_retries();
    if ((is_slow_retry && !errand.is_reliable()) || (is_id_over && !errand.has_hl7_id)) {
        throw no_retry_left("No answer to it is on record.");
    }
    const bool takes_new_id = is_slow_retry && errand.has_hl7_id;
    if (is_slow_retry) {
        co_await await_pong(errand);
    }
    if (errand.duty == Duty::Own || errand.duty == Duty::Custody) {
        const auto contract = co_await node_.directory.contract(header.to, header.interaction);
        errand.take_terms_of(contract);
    }
    const auto hop = co_await node_.directory.next_hop(header, errand.via);
    auto counted = with_one_more_try(errand, takes_new_id, node_.core.clock.now());
    auto posting = node_.core.store.read(
        [&](store::Reader& reader) { return load_posting(reader, job, counted); });
    const bool is_wanted = co_await count_try(job, errand, std::move(counted));
    if (!is_wanted) {
        co_return core::Handover();
    }
    const bool is_harmless =
        header.requests.duplicate_elimination || header.interaction.is_signal();
    const auto response =
        co_await post_to(node_, hop, header.interaction, std::move(posting),
                         is_harmless ? Repetition::Harmless : Repetition::Harmful);
    co_return co_await judge(errand, response);
}

// Spine takes no Ping, and others may refuse it. There the message itself has to poll.
Task<> Courier::await_pong(const Errand& errand) {
    const auto& from = errand.duty == Duty::Custody && !node_.settings.intermediary.empty()
                           ? node_.settings.intermediary
                           : errand.header.from;
    try {
        co_await ping(node_, from, errand.next_party());
    } catch (const Error& error) {
        if (error.reason() == Reason::PeerRefused) {
            co_return;
        }
        throw Error(Reason::PeerUnavailable, "It is sent again once {} answers a Ping. {}",
                    errand.next_party(), error.detail())
            .because(error);
    }
}

// The try is on disk before it is made, so that a crash neither hides it nor loses its id.
Task<bool> Courier::count_try(const core::Job& job, Errand& errand, Errand counted) {
    auto& core = node_.core;
    const auto now = core.clock.now();
    const bool is_wanted = co_await core.store.write([&](store::Writer& writer) {
        core::require_lease(writer, job);
        if (errands.get(writer, job.id).value().is_settled) {
            return false;
        }
        errands.put(writer, job.id, counted);
        if (counted.tries == 1 && (counted.duty == Duty::Own || counted.duty == Duty::Custody)) {
            remember_sent(writer, job, counted,
                          now + core.settings.retry.give_up + node_.settings.keep);
        }
        if (counted.earlier_ids != errand.earlier_ids) {
            core::Change{writer, {"queue"}, now}.note(
                core::Event::EbxmlResent,
                audit_record_of(errand.header, "now " + counted.header.message_id));
        }
        return true;
    });
    errand = std::move(counted);
    co_return is_wanted;
}

Task<core::Handover> Courier::judge(const Errand& errand, const net::Response& response) {
    const auto& header = errand.header;
    const auto answer = read_answer(errand.next_party(), response);
    core::Handover handover;
    if (answer && !answer->package.parts.empty() && errand.duty == Duty::Own) {
        const Arrival arrival{answer->package, answer->envelope, read_header(answer->envelope),
                              errand.next_party()};
        if (!is_same_party(arrival.header.from, header.to) ||
            !is_same_party(arrival.header.to, header.from)) {
            throw Error(Reason::PeerUnavailable,
                        "{} answered with a message between other parties.", errand.next_party());
        }
        co_await keep_response(errand, arrival);
        handover.confirmed = arrival.header.ref_to == header.message_id;
    }
    bool is_taken_on = false;
    const auto ack = answer ? acknowledgment_in(answer->envelope) : std::nullopt;
    if (ack && ack->ref_to == header.message_id) {
        const auto author = author_of(answer->envelope);
        handover.confirmed |= is_the_partys_word(errand, author, ack->actor);
        is_taken_on = header.requests.ack_of_next_hop;
        if (is_taken_on && errand.via.empty() && is_party_id(author) &&
            !is_same_party(author, header.to)) {
            co_await node_.core.store.write(
                [&](store::Writer& writer) { remember_via(writer, header, author); });
        }
    }
    if (errand.is_reliable() && !handover.confirmed && !is_taken_on) {
        co_await mark_as_sent(errand);
        throw Error(Reason::TimedOut, "{} has taken it, but {} has not acknowledged it yet.",
                    errand.next_party(),
                    header.requests.ack_of_party ? header.to : errand.next_party());
    }
    co_return handover;
}

// The request has been carried out, whatever becomes of its response.
Task<> Courier::keep_response(const Errand& errand, const Arrival& arrival) {
    const auto mail_id = MessageId::generate(address_of_party(arrival.header.from).domain());
    std::optional<Error> refusal;
    for (bool is_to_be_tried = true; is_to_be_tried;) {
        refusal.reset();
        try {
            co_await receive_response(node_, arrival, mail_id);
        } catch (const Error& error) {
            // A duplicate gets the first response again (ebMS 6.5.5).
            if (error.temporary() && errand.header.requests.duplicate_elimination &&
                !errand.has_used_its_retries()) {
                throw;
            }
            refusal = error;
        }
        is_to_be_tried = refusal && refusal->reason() == Reason::StoreUnavailable;
        if (is_to_be_tried) {
            is_to_be_tried = co_await node_.core.queue.wait_for_the_store();
        }
    }
    if (refusal) {
        co_await node_.core.store.write([&](store::Writer& writer) {
            tell_of_lost_response({writer, {"queue"}, node_.core.clock.now()}, errand, *refusal);
        });
    }
}

Task<> Courier::mark_as_sent(const Errand& errand) {
    co_await node_.core.store.write([&](store::Writer& writer) {
        auto message = core::layout::messages.get(writer, errand.message);
        if (message && message->delivery.state() == mdn::State::Queued) {
            core::apply_notice({writer, {"queue"}, node_.core.clock.now()}, *message,
                               {mdn::State::Sent});
        }
    });
}

void Courier::conclude(const core::Change& change, const core::Job& job,
                       const core::Outcome& outcome) {
    const auto errand = errands.get(change.writer, job.id).value();
    erase_errand(change.writer, job);
    // The party's acknowledgment still counts after an intermediary's.
    if (!errand.is_settled || (errand.duty == Duty::Own && outcome.handover.confirmed)) {
        tell_outcome(node_, change, errand, outcome);
    }
}

core::JobSubject Courier::subject_of(store::Reader& reader, const core::Job& job) {
    const auto header = errands.get(reader, job.id).value().header;
    return {header.message_id, address_of_party(header.from).str(),
            address_of_party(header.to).str()};
}

std::optional<Duration> Courier::pause_after(store::Reader& reader, const core::Job& job) {
    const auto errand = errands.get(reader, job.id).value();
    if (errand.is_settled) {
        return Duration::zero();
    }
    if (!errand.has_used_its_retries()) {
        return errand.retry_interval;
    }
    // Slow retry grows with each poll and each sending, but not with the contract's retries.
    const auto polls = job.attempts - std::min(job.attempts, errand.tries + errand.earlier_tries);
    return std::max(
        errand.retry_interval.value_or(Duration()),
        core::retry_delay(node_.core.settings.retry,
                          polls + errand.earlier_ids + errand.tries - errand.retries, 0));
}

}  // namespace hisp::mhs
