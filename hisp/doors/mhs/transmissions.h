#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/service/services.h"
#include "hisp/doors/mhs/contract.h"
#include "hisp/doors/mhs/package.h"

/// What jobs of kind Ebxml carry, and the ids that are remembered.
namespace hisp::mhs {

enum class Responsibility {
    /// A message of one of our parties.
    Own,
    /// Another's, which we have acknowledged and so have to deliver or report (2.5.2, point 14).
    Custody,
    /// Its sender would repeat it or what it answers, so it gets one attempt (2.5.2, point 15).
    Once,
    /// A signal that nobody else would repeat.
    Report
};

inline const Names<Responsibility> responsibility_names{{Responsibility::Own, "own"},
                                                        {Responsibility::Custody, "custody"},
                                                        {Responsibility::Once, "once"},
                                                        {Responsibility::Report, "report"}};

struct Transmission {
    Responsibility responsibility = Responsibility::Own;
    /// As it is sent now.
    Header header;
    /// The intermediary that it is handed to, if any.
    std::string via;
    /// For Own, the serial of the message in the sender's mailbox.
    std::string message;
    /// For what we carry for another: its header as it came, and who brought it.
    std::optional<Header> origin;
    std::string carrier;
    std::string boundary;
    /// Only then would the receiver know it again under a new MessageId (2.4.1.1).
    bool has_hl7_id = false;

    std::uint64_t retries = 0;
    std::optional<Duration> retry_interval;
    std::optional<Duration> persist_duration;
    /// Under the present MessageId: when it was first sent, and how often.
    Time first_sent;
    std::uint64_t tries = 0;
    /// Under the earlier ones.
    std::uint64_t earlier_ids = 0;
    std::uint64_t earlier_tries = 0;
    /// A signal has told its fate, so the job has only to end.
    bool is_settled = false;

    void take_terms_of(const Contract& contract);
    const std::string& next_party() const { return via.empty() ? header.to : via; }
    /// Whether it is sent until it is acknowledged, under new ids if need be.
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
    /// As in the Transmission.
    std::optional<Header> origin;
    std::string carrier;
};

extern const core::Declared<core::JobKind> ebxml_jobs;

core::Job new_transmission_job(const Transmission& transmission, Time now);

/// Gives what a job carries. The result is empty once the job has ended.
std::optional<Transmission> find_transmission(core::Snapshot snapshot, const std::string& job_id);
void update_transmission(const core::Change& change, const std::string& job_id,
                         const Transmission& transmission);

/// Stores all that a new job carries, but not the job itself.
void store_transmission(const core::Change& change, const core::Job& job, Transmission transmission,
                        const xml::Element& envelope, const PackedParts& packed = {});
/// With a new job.
core::Job queue_transmission(const core::Change& change, const Transmission& transmission,
                             const xml::Element& envelope, const PackedParts& packed = {});
HttpEntity load_entity(core::Snapshot snapshot, const core::Job& job,
                       const Transmission& transmission);

void remember_sent(const core::Change& change, const core::Job& job,
                   const Transmission& transmission, Time until);
std::optional<SentId> find_sent(core::Snapshot snapshot, std::string_view from,
                                std::string_view id);
/// For an intermediary that has shown itself only by its acknowledgment.
void remember_via(const core::Change& change, const Header& header, const std::string& via);

/// Remembers that `from` has sent `content` under `id`. True if it had before; throws if that was
/// other content.
bool is_repeated(const core::Change& change, std::string_view from, std::string_view id,
                 const std::string& content, Time until);

Task<> forget_old_ids(core::Services& services);

}  // namespace hisp::mhs
