#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/service/services.h"
#include "hisp/doors/mhs/contract.h"
#include "hisp/doors/mhs/package.h"

/// This file stores the payloads of ebXML jobs, and the message ids that are remembered.
namespace hisp::mhs {

enum class Responsibility {
    /// The message is from one of our own parties.
    Own,
    /// We have acknowledged another party's message, and so must deliver it or report the failure
    /// (MHS 2.5.2, point 14).
    Custody,
    /// The message gets one attempt, because its sender would repeat it, or repeat the message that
    /// it answers (MHS 2.5.2, point 15).
    Once,
    /// The message is a signal that nobody else would repeat, so we retry it.
    Report
};

inline const Names<Responsibility> responsibility_names{{Responsibility::Own, "own"},
                                                        {Responsibility::Custody, "custody"},
                                                        {Responsibility::Once, "once"},
                                                        {Responsibility::Report, "report"}};

struct Transmission {
    Responsibility responsibility = Responsibility::Own;
    /// The header with which the message is now sent.
    Header header;
    /// The intermediary to which the message is handed, if any.
    std::string via;
    /// For Own, the serial of the message in the sender's mailbox.
    std::string message;
    /// The original header of a message that we relay, and the party that delivered it to us.
    std::optional<Header> origin;
    std::string carrier;
    std::string boundary;
    /// Whether the payload has an HL7 id. Only with one would the receiver recognise the message
    /// under a new MessageId (MHS 2.4.1.1).
    bool has_hl7_id = false;

    std::uint64_t retries = 0;
    std::optional<Duration> retry_interval;
    std::optional<Duration> persist_duration;
    /// When the message was first sent under its present MessageId, and how often.
    Time first_sent;
    std::uint64_t tries = 0;
    /// The number of earlier MessageIds, and of the attempts that were made under them.
    std::uint64_t earlier_ids = 0;
    std::uint64_t earlier_tries = 0;
    /// Whether a signal has already told the outcome, so that the job has only to end.
    bool is_settled = false;

    void take_terms_of(const Contract& contract);
    const std::string& next_party() const { return via.empty() ? header.to : via; }
    /// Whether the message is resent until it is acknowledged, under new ids if need be.
    bool is_reliable() const {
        return responsibility != Responsibility::Once && header.requests.any_ack();
    }
    bool has_used_its_retries() const {
        return responsibility != Responsibility::Report && tries > retries;
    }
};

/// A MessageId that we have sent, for the signals and responses that refer to it.
struct SentId {
    std::string job;
    std::string message;
    std::string to;
    std::string via;
    /// The original header of a message that we relayed, and the party that delivered it to us.
    std::optional<Header> origin;
    std::string carrier;
};

extern const core::Declared<core::JobKind> ebxml_jobs;

core::Job new_transmission_job(const Transmission& transmission, Time now);

/// Returns the transmission of a job. The result is empty once the job has ended.
std::optional<Transmission> find_transmission(core::Snapshot snapshot, const std::string& job_id);
void update_transmission(const core::Change& change, const std::string& job_id,
                         const Transmission& transmission);

/// Stores the transmission, the envelope and the parts of a new job, but not the job itself.
void store_transmission(const core::Change& change, const core::Job& job, Transmission transmission,
                        const xml::Element& envelope, const PackedParts& packed = {});
/// Queues a new job for a transmission, and stores its envelope and its parts.
core::Job queue_transmission(const core::Change& change, const Transmission& transmission,
                             const xml::Element& envelope, const PackedParts& packed = {});
HttpEntity load_entity(core::Snapshot snapshot, const core::Job& job,
                       const Transmission& transmission);

void remember_sent(const core::Change& change, const core::Job& job,
                   const Transmission& transmission, Time until);
std::optional<SentId> find_sent(core::Snapshot snapshot, std::string_view from,
                                std::string_view id);
/// Records the intermediary of a sent message, when we learn of it only by its acknowledgment.
void remember_via(const core::Change& change, const Header& header, const std::string& via);

/// Remembers that `from` has sent `content` under `id`, and returns whether it had before. Throws
/// if the id was used for other content.
bool is_repeated(const core::Change& change, std::string_view from, std::string_view id,
                 const std::string& content, Time until);

Task<> forget_old_ids(core::Services& services);

}  // namespace hisp::mhs
