#include "hisp/doors/mhs/transmissions.h"

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/doors/mhs/soap11.h"

namespace hisp::mhs {
namespace {

constexpr core::Table<SentId> sent_ids("ebxml-sent/");  // digest of party and id
constexpr core::Strings seen_ids("ebxml-seen/");        // the same
constexpr core::Index expiries("ebxml-expiry/");        // time, whole key of one of those

std::string id_key(std::string_view party, std::string_view id) {
    return to_hex(sha256(core::key_of(to_lower(party), id)));
}

void forget_at(store::Writer& writer, Time time, const std::string& stored_key) {
    expiries.add(writer, core::key_of(core::sortable(time), stored_key));
}

}  // namespace

void Transmission::take_terms_of(const Contract& contract) {
    header.cpa_id = contract.cpa_id;
    retries = contract.retries;
    retry_interval = contract.retry_interval;
    persist_duration = contract.persist_duration;
}

core::Job new_transmission_job(const Transmission& transmission, Time now) {
    return core::new_job(core::JobKind::Ebxml, address_of_party(transmission.next_party()).str(),
                         now);
}

// XML has no NUL, so one can stand between the envelope and the packed parts.
void store_transmission(store::Writer& writer, const core::Job& job, Transmission transmission,
                        const xml::Element& envelope, const PackedParts& packed) {
    transmission.boundary = packed.boundary;
    transmissions.put(writer, job.id, transmission);
    core::layout::seal_parameters.insert(writer, job.id,
                                         core::key_of(write_package(envelope).body, packed.bytes));
}

core::Job queue_transmission(const core::Change& change, const Transmission& transmission,
                             const xml::Element& envelope, const PackedParts& packed) {
    auto job = new_transmission_job(transmission, change.now);
    core::insert_job(change.writer, job);
    store_transmission(change.writer, job, transmission, envelope, packed);
    return job;
}

HttpEntity load_entity(store::Reader& reader, const core::Job& job,
                       const Transmission& transmission) {
    const auto seal_parameters = core::layout::seal_parameters.get(reader, job.id);
    const auto [document, packed] = cut(seal_parameters, '\0');
    auto envelope = read_envelope(document, "");
    restamp(envelope, transmission.header);
    return write_package(envelope, {transmission.boundary, std::string(packed)});
}

void erase_transmission(store::Writer& writer, const core::Job& job) {
    transmissions.erase(writer, job.id);
    core::layout::seal_parameters.erase(writer, job.id);
}

void remember_sent(store::Writer& writer, const core::Job& job, const Transmission& transmission,
                   Time until) {
    const auto key = id_key(transmission.header.from, transmission.header.message_id);
    sent_ids.put(writer, key,
                 {job.id, transmission.message, transmission.header.to, transmission.via,
                  transmission.origin, transmission.carrier});
    forget_at(writer, until, sent_ids.stored(key));
}

std::optional<SentId> find_sent(store::Reader& reader, std::string_view from, std::string_view id) {
    return sent_ids.get(reader, id_key(from, id));
}

void remember_via(store::Writer& writer, const Header& header, const std::string& via) {
    if (auto sent = find_sent(writer, header.from, header.message_id)) {
        sent->via = via;
        sent_ids.put(writer, id_key(header.from, header.message_id), *sent);
    }
}

bool is_repeated(store::Writer& writer, std::string_view from, std::string_view id,
                 const std::string& content, Time until) {
    const auto key = id_key(from, id);
    const auto earlier = seen_ids.get(writer, key);
    if (earlier && earlier != content) {
        throw Error(Reason::MessageIdInUse,
                    "Another message of {} had this MessageId. Give this one a new id.", from);
    }
    if (!earlier) {
        seen_ids.put(writer, key, content);
        forget_at(writer, until, seen_ids.stored(key));
    }
    return earlier.has_value();
}

Task<> forget_old_ids(store::Store& store, Time now) {
    constexpr std::size_t at_once = 1024;
    while (store.read(
        [&](store::Reader& reader) { return !expiries.keys_due(reader, now, 1).empty(); })) {
        co_await store.write([&](store::Writer& writer) {
            for (const auto& key : expiries.keys_due(writer, now, at_once)) {
                expiries.erase(writer, key);
                writer.erase(cut(key, '\0').second);
            }
        });
    }
}

}  // namespace hisp::mhs
