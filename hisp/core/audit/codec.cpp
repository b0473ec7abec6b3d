#include "hisp/core/records/codec.h"

#include "hisp/core/audit/records.h"
#include "hisp/core/records/json_codec.h"

/// The stored names of fields and enum values. Released stores use them, so none may change.
namespace hisp::core {

const Names<Side>& names_for(Side /*value*/) {
    return side_names;
}

void for_each_field(MaybeConst<DocumentName> auto& record, auto visit) {
    visit("id", record.id);
    visit("community", record.community);
    visit("patient", record.patient);
}

void for_each_field(MaybeConst<Transfer> auto& record, auto visit) {
    visit("transaction", record.kind);
    visit("side", record.side);
    visit("source", record.source);
    visit("destination", record.destination);
    visit("far_host", record.far_host);
    visit("patient", record.patient);
    visit("documents", record.documents);
    visit("query", record.query);
    visit("process", record.process);
}

void for_each_field(MaybeConst<AuditRecord> auto& record, auto visit) {
    visit("at", record.at);
    visit("event", record.event);
    visit("actor", record.actor);
    visit("client", record.client);
    visit("target", record.target);
    visit("message_id", record.message_id);
    visit("reason", record.reason);
    visit("detail", record.detail);
    visit("transfer", record.transfer);
    visit("previous", record.previous);
}

template struct Codec<AuditRecord>;

}  // namespace hisp::core
