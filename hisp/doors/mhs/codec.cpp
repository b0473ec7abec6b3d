
#include "hisp/core/records/codec.h"

#include "hisp/core/records/json_codec.h"
#include "hisp/doors/mhs/transmissions.h"

/// The stored names of fields and enum values. Released stores use them, so none may change.
namespace hisp::mhs {

using core::MaybeConst;

const Names<Responsibility>& names_for(Responsibility /*value*/) {
    return responsibility_names;
}

void for_each_field(MaybeConst<Header> auto& record, auto visit) {
    visit("from", record.from);
    visit("to", record.to);
    visit("cpa_id", record.cpa_id);
    visit("conversation_id", record.conversation_id);
    visit("service", record.interaction.service);
    visit("action", record.interaction.action);
    visit("message_id", record.message_id);
    visit("timestamp", record.timestamp);
    visit("ref_to", record.ref_to);
    visit("time_to_live", record.time_to_live);
    visit("duplicate_elimination", record.requests.duplicate_elimination);
    visit("ack_of_next_hop", record.requests.ack_of_next_hop);
    visit("ack_of_party", record.requests.ack_of_party);
    visit("sync_reply", record.requests.sync_reply);
}

void for_each_field(MaybeConst<Transmission> auto& record, auto visit) {
    visit("duty", record.responsibility);
    visit("header", record.header);
    visit("via", record.via);
    visit("message", record.message);
    visit("origin", record.origin);
    visit("carrier", record.carrier);
    visit("boundary", record.boundary);
    visit("has_hl7_id", record.has_hl7_id);
    visit("retries", record.retries);
    visit("retry_interval", record.retry_interval);
    visit("persist_duration", record.persist_duration);
    visit("first_sent", record.first_sent);
    visit("tries", record.tries);
    visit("earlier_ids", record.earlier_ids);
    visit("earlier_tries", record.earlier_tries);
    visit("is_settled", record.is_settled);
}

void for_each_field(MaybeConst<SentId> auto& record, auto visit) {
    visit("job", record.job);
    visit("message", record.message);
    visit("to", record.to);
    visit("via", record.via);
    visit("origin", record.origin);
    visit("carrier", record.carrier);
}

}  // namespace hisp::mhs

template struct hisp::core::Codec<hisp::mhs::Transmission>;
template struct hisp::core::Codec<hisp::mhs::SentId>;
