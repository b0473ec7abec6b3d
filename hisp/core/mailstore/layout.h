#pragma once

#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/table.h"

/// The store keys of this room. Each trailing comment lists the parts of a key after its prefix.
namespace hisp::core::layout {

constexpr Table<Message> messages("message/");        // serial
constexpr Strings serial_by_id("message-id/");        // digest of recipient and id
constexpr Strings replaced("replaced/");              // serial of a failed message
constexpr Strings requests("request/");               // digest of sender and id
constexpr Blobs bodies("body/");                      // serial
constexpr Blobs seal_parameters("parcel/");           // serial
constexpr Blobs sealed_statuses("sealed-status/");    // serial, number
constexpr Index inbox("inbox/");                      // recipient, serial
constexpr Index archive("archive/");                  // recipient, serial
constexpr Index unread("new/");                       // recipient, serial
constexpr Index sent("sent/");                        // sender, serial
constexpr Index copies("copy/");                      // digest of sender and id, serial
constexpr Counters usage("usage/");                   // recipient
constexpr Table<LastSigner> last_signers("signer/");  // address
constexpr Table<HookCall> hook_calls("hook-call/");   // job id

/// The boxes and the usage counter for mail from before the address had its present owner.
constexpr Index former_inbox("former-inbox/");
constexpr Index former_archive("former-archive/");
constexpr Index former_unread("former-new/");
constexpr Index former_sent("former-sent/");
constexpr Counters former_usage("former-usage/");

/// The clock by which waits for notifications are measured. See notice_timeouts.h.
constexpr Table<Time> listening_time("listening-time");
constexpr Index awaited_notices("awaited/");  // listening time, serial

/// The first recipients of each seal whose signed part names nobody, by its key check value.
constexpr Table<std::vector<Address>> seal_recipients("seal-for/");

/// A marker that is present while patients are indexed. It holds the serial up to which old
/// messages have been marked for indexing.
constexpr std::string_view patient_index = "patient-index";
constexpr Index unindexed("patient-pending/");  // serial
constexpr Index by_patient("patient/");         // keyed digest of address and patient, serial
constexpr Index patients_of("patient-in/");     // serial, keyed digest of address and patient

}  // namespace hisp::core::layout
