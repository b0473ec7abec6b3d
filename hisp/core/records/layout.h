#pragma once

#include "hisp/core/records/records.h"
#include "hisp/core/records/table.h"

/// Every key of the core, with what follows its prefix.
namespace hisp::core::layout {

/// Changes with every administrative change, so that caches notice it.
constexpr std::string_view generation = "generation";
/// Written and erased again, to see whether the disk has room.
constexpr std::string_view probe = "probe";
/// The last time that a server has stored. See timekeeping.h.
constexpr Table<TimeReading> last_time("last-time");
/// See notice_timeouts.h.
constexpr Table<Time> listening_time("listening-time");
/// See keyed_digest.h.
constexpr std::string_view digest_key = "subscription-key";

constexpr Table<HostedDomain> domains("domain/");                // domain
constexpr Table<HostedDomain> former_domains("former-domain/");  // domain
constexpr Table<Account> accounts("account/");                   // domain, local part
constexpr Index certificate_holders("client-cert/");             // digest of certificate, address
constexpr Table<Hook> hooks("hook/");                            // address, id
constexpr Index delegations("delegate/");                        // delegate or its digest, owner
constexpr Table<Session> sessions("session/");                   // time, digest of secret
constexpr Table<Token> tokens("token/");                         // id
constexpr Table<Anchor> anchors("anchor/");                      // domain, fingerprint
constexpr Table<Bundle> bundles("bundle/");                      // domain, digest of URL
constexpr Table<Anchor> bundle_anchors("bundle-anchor/");        // the same, fingerprint
constexpr Table<Credential> authority("authority");              // nothing
constexpr Table<Credential> credentials("cert/");                // holder, serial
constexpr Table<PendingKey> pending_keys("csr/");                // holder, serial
constexpr Table<Peer> peers("peer/");                            // domain
constexpr Table<Correspondent> correspondents("signer/");        // address

constexpr Table<Message> messages("message/");      // serial
constexpr Strings serial_by_id("message-id/");      // digest of recipient and id
constexpr Strings replaced("replaced/");            // serial of a failed message
constexpr Strings requests("request/");             // digest of sender and id
constexpr Blobs bodies("body/");                    // serial
constexpr Blobs sealed_statuses("sealed-status/");  // serial, number
constexpr Index inbox("inbox/");                    // recipient, serial
constexpr Index archive("archive/");                // recipient, serial
constexpr Index unread("new/");                     // recipient, serial
constexpr Index sent("sent/");                      // sender, serial
constexpr Index copies("copy/");                    // digest of sender and id, serial
constexpr Counters usage("usage/");                 // recipient
constexpr Counters traffic("traffic/");             // kind, hour
constexpr Index awaited_notices("awaited/");        // listening time, serial

/// The same boxes and counter, for mail from before the address had its present owner.
constexpr Index former_inbox("former-inbox/");
constexpr Index former_archive("former-archive/");
constexpr Index former_unread("former-new/");
constexpr Index former_sent("former-sent/");
constexpr Counters former_usage("former-usage/");

/// By the key check value of a seal that names nobody inside: whom it first came for.
constexpr Table<std::vector<Address>> seal_recipients("seal-for/");

/// Present while patients are indexed. It holds the serial up to which old messages are marked.
constexpr std::string_view patient_index = "patient-index";
constexpr Index unindexed("patient-pending/");  // serial
constexpr Index by_patient("patient/");         // keyed digest of address and patient, serial
constexpr Index patients_of("patient-in/");     // serial, that digest

constexpr Table<Job> jobs("job/");                                // id
constexpr Index due_jobs("job-due/");                             // destination, time, id
constexpr Index leased_jobs("job-leased/");                       // holder, id
constexpr Index busy_ordering_keys("lane/");                      // ordering key
constexpr Index held_jobs("job-held/");                           // ordering key, any turn, id
constexpr Table<HookCall> hook_calls("hook-call/");               // job id
constexpr Table<DeliveryPayload> delivery_payloads("shipment/");  // job id
constexpr Keyspace notifications("notification/");    // job id; hisp/notify has their type
constexpr Keyspace errands("errand/");                // job id; hisp/mhs has their type
constexpr Blobs seal_parameters("parcel/");           // serial of a message, or id of a job
constexpr Table<Operation> operations("operation/");  // id

constexpr Table<AuditRecord> audit("audit/");  // serial
constexpr Index unexported("audit-unsent/");   // serial
/// In each shard, the link to its newest record.
constexpr std::string_view audit_head = "audit-head";
/// Present while records are exported.
constexpr std::string_view audit_export = "audit-export";

}  // namespace hisp::core::layout
