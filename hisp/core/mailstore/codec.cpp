#include "hisp/core/records/codec.h"

#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/json_codec.h"
#include "hisp/core/trust/seal.h"

/// The stored names of fields and enum values. Released stores use them, so none may change.
namespace hisp::core {

const Names<Proof>& names_for(Proof /*value*/) {
    return proof_names;
}

void for_each_field(MaybeConst<LastSigner> auto& record, auto visit) {
    visit("chain", record.chain);
}

void for_each_field(MaybeConst<Signer> auto& record, auto visit) {
    visit("subject", record.subject);
    visit("fingerprint", record.fingerprint);
    visit("anchor_subject", record.anchor_subject);
    visit("anchor_fingerprint", record.anchor_fingerprint);
}

void for_each_field(MaybeConst<Seal> auto& record, auto visit) {
    visit("signer", record.signer);
    visit("recipient", record.recipient);
    visit("key_transport", record.key_transport);
    visit("is_for_rest", record.is_without_envelope);
}

void for_each_field(MaybeConst<SealedStatus> auto& record, auto visit) {
    visit("digest", record.digest);
    visit("client", record.client);
}

void for_each_field(MaybeConst<Message> auto& record, auto visit) {
    visit("serial", record.serial);
    visit("id", record.id);
    visit("from", record.from);
    visit("to", record.to);
    visit("subject", record.subject);
    visit("size", record.size);
    visit("digest", record.digest);
    visit("sealed", record.sealed);
    visit("in_mailbox", record.in_mailbox);
    visit("proof", record.proof);
    visit("signer", record.signer);
    visit("delivery", record.delivery);
    visit("job", record.job);
    visit("seal", record.seal);
    visit("may_have_arrived", record.may_have_arrived);
    visit("envelope", record.seal_digest);
    visit("failure_reports", record.failure_reports);
    visit("sealed_statuses", record.sealed_statuses);
    visit("answered_sealed", record.answered_sealed);
    visit("arrived_by", record.arrived_by);
    visit("receipt", record.receipt);
    visit("envelope_id", record.envelope_id);
    visit("has_attachments", record.has_attachments);
    visit("archived", record.archived);
    visit("discarded_by_sender", record.discarded_by_sender);
    visit("discarded_by_recipient", record.discarded_by_recipient);
    visit("from_here", record.from_here);
    visit("from_tenure", record.sender_serial);
    visit("confirmed_date", record.confirmed_date);
    visit("transaction", record.transfer_kind);
    visit("digest_without_trace", record.digest_without_trace);
    visit("id_as_written", record.id_as_written);
    visit("notify", record.notify);
}

void for_each_field(MaybeConst<HookCall> auto& record, auto visit) {
    visit("address", record.address);
    visit("hook", record.hook);
    visit("message", record.message);
    visit("message_id", record.message_id);
    visit("from", record.from);
    visit("to", record.to);
    visit("state", record.state);
    visit("failure", record.failure);
    visit("part", record.part);
}

template struct Codec<LastSigner>;
template struct Codec<HookCall>;
template struct Codec<Message>;

}  // namespace hisp::core
