#include "hisp/doors/mhs/transmissions.h"

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/records/codec.h"
#include "hisp/core/service/job_steps.h"
#include "hisp/core/service/remembered_ids.h"
#include "hisp/doors/mhs/soap11.h"

namespace hisp::mhs {
namespace {

constexpr core::RememberedIds remembered_ids("ebxml");

}  // namespace

const core::Declared<core::JobKind> ebxml_jobs(
    {.name = core::KindName<core::JobKind>("ebxml"),
     .payload_table = "errand",
     .has_attachment = [](core::Snapshot /*snapshot*/, const core::Job& /*job*/) { return true; }});

std::optional<Transmission> find_transmission(core::Snapshot snapshot, const std::string& job_id) {
    return core::find_payload<Transmission>(snapshot, ebxml_jobs, job_id);
}

void update_transmission(const core::Change& change, const std::string& job_id,
                         const Transmission& transmission) {
    core::put_payload(change, ebxml_jobs, job_id, transmission);
}

void Transmission::take_terms_of(const Contract& contract) {
    header.cpa_id = contract.cpa_id;
    retries = contract.retries;
    retry_interval = contract.retry_interval;
    persist_duration = contract.persist_duration;
}

core::Job new_transmission_job(const Transmission& transmission, Time now) {
    return core::new_job(ebxml_jobs, address_of_party(transmission.next_party()).str(), now);
}

// A NUL separates the envelope from the packed parts, because XML cannot contain one.
void store_transmission(const core::Change& change, const core::Job& job, Transmission transmission,
                        const xml::Element& envelope, const PackedParts& packed) {
    transmission.boundary = packed.boundary;
    update_transmission(change, job.id, transmission);
    core::attach_to_job(change, job, write_package(envelope).body + '\0' + packed.bytes);
}

core::Job queue_transmission(const core::Change& change, const Transmission& transmission,
                             const xml::Element& envelope, const PackedParts& packed) {
    auto job = new_transmission_job(transmission, change.now);
    core::queue_job(change, job);
    store_transmission(change, job, transmission, envelope, packed);
    return job;
}

HttpEntity load_entity(core::Snapshot snapshot, const core::Job& job,
                       const Transmission& transmission) {
    const auto attachment = core::attachment_of(snapshot, job);
    const auto [document, packed] = cut(attachment, '\0');
    auto envelope = read_envelope(document, "");
    restamp(envelope, transmission.header);
    return write_package(envelope, {transmission.boundary, std::string(packed)});
}

void remember_sent(const core::Change& change, const core::Job& job,
                   const Transmission& transmission, Time until) {
    const auto& header = transmission.header;
    const SentId sent{job.id,           transmission.message, header.to,
                      transmission.via, transmission.origin,  transmission.carrier};
    remembered_ids.note_sent(change, {header.from, header.message_id},
                             core::Codec<SentId>::encode(sent), until);
}

std::optional<SentId> find_sent(core::Snapshot snapshot, std::string_view from,
                                std::string_view id) {
    const auto details = remembered_ids.find_sent(snapshot, {from, id});
    return details ? std::optional(core::Codec<SentId>::decode(*details)) : std::nullopt;
}

void remember_via(const core::Change& change, const Header& header, const std::string& via) {
    if (auto sent = find_sent(change, header.from, header.message_id)) {
        sent->via = via;
        remembered_ids.note_sent(change, {header.from, header.message_id},
                                 core::Codec<SentId>::encode(*sent), std::nullopt);
    }
}

bool is_repeated(const core::Change& change, std::string_view from, std::string_view id,
                 const std::string& content, Time until) {
    const auto earlier = remembered_ids.note_received(change, {from, id}, content, until);
    if (earlier && earlier != content) {
        throw Error(Reason::MessageIdInUse,
                    "Another message of {} had this MessageId. Give this one a new id.", from);
    }

    return earlier.has_value();
}

Task<> forget_old_ids(core::Services& services) {
    return remembered_ids.forget_old(services.transactions, services.clock.read().cautious());
}

}  // namespace hisp::mhs
