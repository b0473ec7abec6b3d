#include "hisp/doors/mhs/receiving.h"

#include "base/log.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/service/gateway.h"
#include "hisp/core/service/message_steps.h"
#include "hisp/doors/mhs/audit_events.h"
#include "hisp/doors/mhs/errors.h"
#include "hisp/doors/mhs/mail_form.h"
#include "hisp/doors/mhs/outcomes.h"
#include "hisp/doors/mhs/soap11.h"

namespace hisp::mhs {
namespace {

using Signal = std::optional<xml::Element>;

void require_mailbox(core::Snapshot snapshot, const Address& address) {
    if (core::recipient_account(snapshot, address).end_to_end) {
        throw Error(Reason::EndToEndOnly, "{} is an end-to-end address, and ebXML is not sealed.",
                    address.str());
    }
}

/// Takes in one message, from the check of its sender to the commit.
class InboundMessage {
public:
    InboundMessage(Node& node, const Arrival& arrival)
        : node_(node),
          arrival_(arrival),
          header_(arrival.header),
          own_(node.directory.own_party(header_.to)) {}

    Task<Signal> take() {
        const bool is_ours = node_.directory.is_ours(header_.to);
        if (!is_ours && node_.settings.intermediary.empty()) {
            throw Error(Reason::UnknownParty, "The party {} is not here.", header_.to);
        }
        if (header_.interaction.is_signal()) {
            co_return co_await take_signal(is_ours);
        }
        if (is_ours && !own_) {
            throw Error(Reason::UnknownContract, "{} only carries messages for others.",
                        header_.to);
        }
        co_await node_.directory.require_known(header_.from);
        contract_ = co_await node_.directory.contract_kept_by(header_);
        read_contents();
        if (own_) {
            const auto mail_id = MessageId::generate(address_of_party(header_.from).domain());
            co_return co_await deliver(mail_id, header_.requests.sync_reply);
        }
        co_return co_await relay();
    }

    Task<> take_response(const MessageId& mail_id) {
        if (!own_) {
            throw Error(Reason::UnknownParty, "The party {} is no longer here.", header_.to);
        }
        read_contents();
        co_await deliver(mail_id, false);
    }

private:
    void read_contents() {
        contents_.manifest = read_manifest(arrival_.envelope);
        contents_.attachments = attachments_in(arrival_.package, contents_.manifest);
        // The final receiver cannot tell the pattern, because an intermediary changes the header.
        require_within(node_.settings.limits, contents_.attachments,
                       own_ ? std::nullopt : std::optional(header_.requests.pattern()));
        contents_.wrapper = wrapper_of(contents_.attachments.front());
        contents_.wrapper.require_action(header_.interaction.action);
        const auto local_directory = node_.directory.local_directory();
        const auto& devices = contents_.wrapper.devices;
        if (!local_directory->may_use(header_.from, devices.sender)) {
            throw Error(Reason::NotSender, "The ASID {} is not one of {}.", excerpt(devices.sender),
                        header_.from);
        }
        if (own_ && !local_directory->may_use(header_.to, devices.receiver)) {
            throw Error(Reason::UnknownParty, "The ASID {} is not one of {}.",
                        excerpt(devices.receiver), header_.to);
        }
        digest_ = contents_.digest(header_);
    }

    /// Whether the message has arrived before. A new one is refused if its TimeToLive has ended,
    /// but a duplicate is acknowledged again even then.
    bool is_duplicate(const core::Change& change, bool by_hl7_id_too) const {
        const auto until = change.now + std::max(node_.settings.keep,
                                                 contract_.persist_duration.value_or(Duration()));
        const bool eliminates = header_.requests.duplicate_elimination ||
                                contract_.duplicate_elimination == Demand::Always;
        // An HL7 id marks a duplicate only with the same content. The same id on other content is
        // for the application to judge (MHS 2.4.1.1).
        const bool is_repeat =
            eliminates && (is_repeated(change, header_.from, header_.message_id, digest_, until) ||
                           (by_hl7_id_too &&
                            is_repeated(change, header_.from, "HL7 " + digest_, digest_, until)));
        if (is_repeat) {
            change.note(events::ebxml_repeated, audit_record_of(header_, "not delivered again"));
        } else {
            require_alive();
        }
        return is_repeat;
    }

    // Throws if the message's TimeToLive has ended (ebMS 3.1.6.4).
    void require_alive() const {
        if (header_.time_to_live &&
            *header_.time_to_live < node_.services.clock.read().cautious()) {
            throw Error(Reason::Expired, "Its TimeToLive ended at {}.",
                        format_rfc3339(*header_.time_to_live));
        }
    }

    Task<Signal> deliver(const MessageId& mail_id, bool may_reply_at_once) {
        auto& services = node_.services;
        const bool has_hl7_id = !contents_.wrapper.id.empty();
        core::ConvertedMail mail{.id = mail_id,
                                 .from = address_of_party(header_.from),
                                 .to = own_->address.value(),
                                 .digest = {digest_}};
        write_mail(mail, header_, std::move(contents_), answered_mail());

        // A message gets at most one acknowledgment (MHS 2.5.2, point 7).
        const auto& requests = header_.requests;
        Signal ack;
        if (requests.any_ack()) {
            ack = write_acknowledgment(header_.answered_by("Acknowledgment", services.clock.now()),
                                       requests.ack_of_party ? Actor::Party : Actor::NextHop);
        }
        co_await services.transactions.write(actor_, [&](const core::Change& change) {
            if (!is_duplicate(change, has_hl7_id)) {
                require_mailbox(change, mail.to);
                services.gateway.deliver(change, mail);
                // A response shows that its request has arrived (MHS 2.4.1.1).
                settle(node_, change, header_, header_.ref_to, {{.confirmed = true}});
            }
            if (ack && !may_reply_at_once) {
                job_ = queue_signal(node_, change, Responsibility::Once, arrival_.carrier, *ack);
            }
        });
        start_job();

        co_return may_reply_at_once ? ack : std::nullopt;
    }

    std::optional<MessageId> answered_mail() const {
        return node_.services.transactions.read([&](core::Snapshot snapshot) {
            const auto sent = find_sent(snapshot, header_.to, header_.ref_to);
            const auto message = sent && (is_same_party(sent->to, header_.from) ||
                                          is_same_party(sent->via, header_.from))
                                     ? core::stored_message(snapshot, sent->message)
                                     : std::nullopt;
            return message ? std::optional(message->id) : std::nullopt;
        });
    }

    Task<Transmission> plan_relay() {
        const auto pattern = header_.requests.pattern();
        Transmission transmission{.responsibility = Responsibility::Once,
                                  .header = header_,
                                  .via = node_.directory.via_for(header_.to, pattern),
                                  .origin = header_,
                                  .carrier = arrival_.carrier,
                                  .has_hl7_id = !contents_.wrapper.id.empty()};
        if (node_.directory.is_ours(arrival_.carrier) ||
            is_same_party(transmission.via, arrival_.carrier)) {
            throw Error(Reason::RelayDenied, "The way to {} leads back to {}.", header_.to,
                        arrival_.carrier);
        }
        if (pattern == Pattern::ForwardReliable && !header_.interaction.is_signal()) {
            transmission.responsibility = Responsibility::Custody;
            transmission.take_terms_of(contract_);
            // The next node is asked for one acknowledgment, as intermediary or as the To party
            // (MHS 2.5.2, point 7).
            auto& requests = transmission.header.requests;
            requests.ack_of_next_hop = !transmission.via.empty();
            requests.ack_of_party |= transmission.via.empty();
            requests.sync_reply = true;
            // We take custody only if there is a way back to report a failure (MHS 2.5.7.3).
            const auto report = header_.answered_by("MessageError", node_.services.clock.now());
            const auto via_back = node_.directory.via_back(header_.from, arrival_.carrier);
            co_await node_.directory.next_hop(report, via_back);
        }
        // A response refers to the id under which we forwarded its request. Its recipient knows
        // only the original id, so that is put back.
        const auto request = node_.services.transactions.read([&](core::Snapshot snapshot) {
            return find_sent(snapshot, header_.to, header_.ref_to);
        });
        if (request && request->origin && is_same_party(request->to, header_.from)) {
            transmission.header.ref_to = request->origin->message_id;
        }
        // A message that has no next hop is refused now, while its sender is listening.
        co_await node_.directory.next_hop(transmission.header, transmission.via);
        co_return transmission;
    }

    void queue_relay(const core::Change& change, const Transmission& transmission,
                     const PackedParts& packed) {
        job_ = queue_transmission(change, transmission, arrival_.envelope, packed);
        auto record = audit_record_of(header_, "for " + transmission.next_party());
        if (!header_.interaction.is_signal()) {
            record.transfer = {.kind = transfer_kind,
                               .side = core::Side::Both,
                               .source = header_.from,
                               .destination = header_.to};
        }
        change.note(events::ebxml_relayed, record);
    }

    // Queues the message for its next hop. Duplicates are dropped only if we acknowledge the
    // message ourselves: any other retry has to reach the receiver, whose acknowledgment may have
    // been lost.
    Task<Signal> relay() {
        const auto transmission = co_await plan_relay();
        const auto packed = repack(arrival_.package);
        const bool takes_custody = transmission.responsibility == Responsibility::Custody;
        co_await node_.services.transactions.write(actor_, [&](const core::Change& change) {
            job_.reset();
            if (!takes_custody || !is_duplicate(change, false)) {
                require_alive();
                queue_relay(change, transmission, packed);
            }
        });
        start_job();
        // The intermediary acknowledges in its own name (MHS 2.5.2, point 6).
        auto answer = header_.answered_by("Acknowledgment", node_.services.clock.now());
        answer.from = node_.settings.intermediary;
        co_return takes_custody ? Signal(write_acknowledgment(answer, Actor::NextHop))
                                : std::nullopt;
    }

    // Answers with a Pong only if a message could be stored now (MHS 2.5.2, point 20).
    Task<Signal> answer_ping() {
        co_await node_.services.health.require_healthy();
        if (own_) {
            node_.services.transactions.read([&](core::Snapshot snapshot) {
                require_mailbox(snapshot, own_->address.value());
                core::require_some_room(snapshot, own_->address.value());
            });
        }
        co_return write_envelope(header_.answered_by("Pong", node_.services.clock.now()));
    }

    Task<Signal> take_signal(bool is_ours) {
        if (is_ours && header_.interaction.is(signal_named("Ping"))) {
            co_return co_await answer_ping();
        }
        const auto ack = acknowledgment_in(arrival_.envelope);
        const auto errors = errors_in(arrival_.envelope);
        const bool is_named_so = header_.interaction.is(signal_named("Acknowledgment")) ||
                                 header_.interaction.is(signal_named("MessageError"));
        const bool has_payload =
            !arrival_.package.parts.empty() || !body_of(arrival_.envelope).children.empty();
        if ((!ack && !errors) || !is_named_so || has_payload || header_.requests.any_ack()) {
            throw Error(Reason::UnsupportedAction,
                        "Of {}, this takes an Acknowledgment, a MessageError and a Ping for a "
                        "party that is here, all without payload or AckRequested.",
                        signal_service);
        }
        const bool is_refusal = errors && (errors->is_final || !ack);
        const auto& ref_to = is_refusal ? header_.ref_to : ack->ref_to;
        core::Outcome outcome{{.confirmed = !is_refusal && ack->actor == Actor::Party}};
        if (is_refusal) {
            outcome.failure = refusal_by(header_.from, *errors);
        }
        const bool was_awaited =
            co_await node_.services.transactions.write(actor_, [&](const core::Change& change) {
                const bool is_known = settle(node_, change, header_, ref_to, outcome);
                auto record = audit_record_of(header_, is_known || !is_ours
                                                           ? "received"
                                                           : "about no message sent to that party");
                record.message_id = is_identifier(ref_to) ? ref_to : "";
                change.note(events::ebxml_signalled, record);
                return is_known;
            });
        if (!is_ours && !was_awaited) {
            co_await node_.directory.require_known(header_.from);
            co_await relay();
        }
        co_return std::nullopt;
    }

    void start_job() {
        if (job_) {
            node_.services.gateway.start_jobs(job_->destination);
        }
    }

    Node& node_;
    const Arrival& arrival_;
    const Header& header_;
    const core::Actor actor_{address_of_party(arrival_.carrier).str(), arrival_.client};
    std::optional<Party> own_;
    Contract contract_;
    Contents contents_;
    std::string digest_;
    /// The job that the commit has queued, if any.
    std::optional<core::Job> job_;
};

}  // namespace

Task<Signal> receive(Node& node, Arrival& arrival, const std::vector<Party>& holders) {
    const auto carrier = node.directory.carrier_for(holders, arrival.header.from);
    if (is_party_id(arrival.header.from)) {
        arrival.carrier = carrier;
    }
    check_blocks(arrival.envelope,
                 node.directory.is_ours(arrival.header.to) ? Role::Receiver : Role::Intermediary);
    InboundMessage inbound(node, arrival);
    co_return co_await inbound.take();
}

Task<> receive_response(Node& node, const Arrival& arrival, const MessageId& mail_id) {
    check_blocks(arrival.envelope, Role::Receiver);
    InboundMessage inbound(node, arrival);
    co_await inbound.take_response(mail_id);
}

// ebMS 4.2.4.1: an error is never answered with an error.
Task<> send_error_back(Node& node, const Arrival& arrival, const xml::Element& envelope) {
    const auto& header = arrival.header;
    if (header.requests.sync_reply || header.interaction.is_signal() || arrival.carrier.empty() ||
        is_same_party(arrival.carrier, header.from) || !node.directory.is_ours(header.to)) {
        co_return;
    }
    try {
        const core::Actor actor{"mhs"};
        co_await node.services.transactions.write(actor, [&](const core::Change& change) {
            queue_signal(node, change, Responsibility::Once, arrival.carrier, envelope);
        });
    } catch (const Error& error) {
        log::error("An ebXML error cannot be queued. {}", error.detail());
    }
}

}  // namespace hisp::mhs
