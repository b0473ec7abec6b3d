#pragma once

#include <concepts>
#include <tuple>

#include "hisp/core/records/records.h"

/// The stored names of fields and enum values. Released stores use them, so none may change.
namespace hisp::core {

template <class Enum>
const Names<Enum>& names_for(Enum /*value*/) {
    return std::get<const Names<Enum>&>(std::tie(
        reason_codes, role_names, direction_names, key_transport_names, proof_names, job_kind_names,
        protocol_names, hook_kind_names, transaction_names, side_names, mdn::state_names));
}

template <class Type, class Record>
concept MaybeConst = std::same_as<std::remove_const_t<Type>, Record>;

void for_each_field(MaybeConst<Account> auto& record, auto visit) {
    visit("address", record.address);
    visit("password_hash", record.password_hash);
    visit("client_certificate", record.client_certificate);
    visit("end_to_end", record.end_to_end);
    visit("disabled", record.disabled);
    visit("roles", record.roles);
    visit("delegates", record.delegates);
    visit("created", record.created);
    visit("totp_secret", record.totp_secret);
    visit("totp_step", record.totp_step);
    visit("quota", record.quota);
    visit("tenure", record.tenure);
}

void for_each_field(MaybeConst<Session> auto& record, auto visit) {
    visit("owner", record.owner);
    visit("login_mark", record.login_mark);
    visit("created", record.created);
    visit("last_used", record.last_used);
}

void for_each_field(MaybeConst<Token> auto& record, auto visit) {
    visit("id", record.id);
    visit("owner", record.owner);
    visit("name", record.name);
    visit("secret_digest", record.secret_digest);
    visit("created", record.created);
    visit("expires", record.expires);
}

void for_each_field(MaybeConst<HostedDomain> auto& record, auto visit) {
    visit("name", record.name);
    visit("created", record.created);
    visit("retention", record.retention);
    visit("retention_set", record.retention_set);
}

void for_each_field(MaybeConst<TimeReading> auto& record, auto visit) {
    visit("wall", record.wall);
    visit("confirmed", record.confirmed);
    visit("doubted_since", record.doubted_since);
}

void for_each_field(MaybeConst<Anchor> auto& record, auto visit) {
    visit("domain", record.domain);
    visit("certificate", record.certificate);
    visit("direction", record.direction);
    visit("added", record.added);
    visit("bundle", record.bundle);
}

void for_each_field(MaybeConst<Bundle> auto& record, auto visit) {
    visit("domain", record.domain);
    visit("url", record.url);
    visit("direction", record.direction);
    visit("signers", record.signers);
    visit("tls_roots", record.tls_roots);
    visit("refreshed", record.refreshed);
    visit("attempted", record.attempted);
    visit("last_error", record.last_error);
}

void for_each_field(MaybeConst<Correspondent> auto& record, auto visit) {
    visit("chain", record.chain);
}

void for_each_field(MaybeConst<Credential> auto& record, auto visit) {
    visit("serial", record.serial);
    visit("holder", record.holder);
    visit("certificate", record.certificate);
    visit("issuers", record.issuers);
    visit("key", record.key);
}

void for_each_field(MaybeConst<PendingKey> auto& record, auto visit) {
    visit("serial", record.serial);
    visit("key", record.key);
}

void for_each_field(MaybeConst<Peer> auto& record, auto visit) {
    visit("domain", record.domain);
    visit("url", record.url);
    visit("smtp", record.smtp);
    visit("tls_roots", record.tls_roots);
    visit("certificates", record.certificates);
    visit("key_transport", record.key_transport);
    visit("revision", record.revision);
    visit("unnamed_recipients", record.unnamed_recipients);
}

void for_each_field(MaybeConst<Signer> auto& record, auto visit) {
    visit("subject", record.subject);
    visit("fingerprint", record.fingerprint);
    visit("anchor_subject", record.anchor_subject);
    visit("anchor_fingerprint", record.anchor_fingerprint);
}

void for_each_field(MaybeConst<mdn::Failure> auto& record, auto visit) {
    visit("reason", record.reason);
    visit("text", record.text);
}

void for_each_field(MaybeConst<mdn::Step> auto& record, auto visit) {
    visit("state", record.state);
    visit("at", record.at);
}

void for_each_field(MaybeConst<mdn::Delivery> auto& record, auto visit) {
    visit("history", record.history);
    visit("late_notices", record.late_notices);
    visit("failure", record.failure);
}

void for_each_field(MaybeConst<Seal> auto& record, auto visit) {
    visit("signer", record.signer);
    visit("recipient", record.recipient);
    visit("key_transport", record.key_transport);
    visit("is_for_rest", record.is_for_rest);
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
    visit("envelope", record.envelope);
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
    visit("from_tenure", record.from_tenure);
    visit("confirmed_date", record.confirmed_date);
    visit("transaction", record.transaction);
    visit("digest_without_trace", record.digest_without_trace);
    visit("id_as_written", record.id_as_written);
    visit("notify", record.notify);
}

void for_each_field(MaybeConst<Job> auto& record, auto visit) {
    visit("id", record.id);
    visit("kind", record.kind);
    visit("destination", record.destination);
    visit("created", record.created);
    visit("age", record.age);
    visit("aged_until", record.aged_until);
    visit("due", record.due);
    visit("leased", record.leased);
    visit("holder", record.holder);
    visit("turn", record.turn);
    visit("submitter", record.submitter);
    visit("cancel_requested", record.cancel_requested);
    visit("attempts", record.attempts);
    visit("last_error", record.last_error);
    visit("lane", record.ordering_key);
    visit("held", record.held);
}

void for_each_field(MaybeConst<DeliveryPayload> auto& record, auto visit) {
    visit("message", record.message);
    visit("sealed_by_user", record.sealed_by_user);
    visit("operation", record.operation);
    visit("follow_up", record.follow_up);
    visit("reports", record.reports);
    visit("failure_text", record.failure_text);
}

void for_each_field(MaybeConst<Operation> auto& record, auto visit) {
    visit("finished", record.finished);
    visit("failure", record.failure);
    visit("peer_status", record.peer_status);
}

void for_each_field(MaybeConst<Hook> auto& record, auto visit) {
    visit("id", record.id);
    visit("address", record.address);
    visit("kind", record.kind);
    visit("url", record.url);
    visit("tls_roots", record.tls_roots);
    visit("user", record.user);
    visit("password", record.password);
    visit("added", record.added);
    visit("secret", record.secret);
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

void for_each_field(MaybeConst<DocumentName> auto& record, auto visit) {
    visit("id", record.id);
    visit("community", record.community);
    visit("patient", record.patient);
}

void for_each_field(MaybeConst<Transfer> auto& record, auto visit) {
    visit("transaction", record.transaction);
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

}  // namespace hisp::core
