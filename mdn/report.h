#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mime/address.h"
#include "mime/message_id.h"

namespace hisp::mdn {

/// What a report says, in its own words. Their meaning depends on the protocol that carried it.
enum class Disposition {
    Dispatched,
    Processed,
    Displayed,
    Failed,
    /// The recipient does not want to say what became of it (RFC 2298 3.2.6.2).
    Denied,
    /// A DSN's `relayed`, `expanded` or `delayed`.
    InTransit,
    /// A DSN's `delivered`.
    Delivered,
};

struct Outcome {
    /// Whom it is about: the Original-Recipient, and then the Final-Recipient, which may be an
    /// alias. Each is left out unless it is one address.
    std::vector<Address> recipients;
    /// It has one of those two fields, readable or not.
    bool has_recipient_field = false;
    Disposition disposition = Disposition::Failed;
    /// The X-DIRECT-FINAL-DESTINATION-DELIVERY field is there.
    bool final_delivery = false;
    /// From its fields or, where those have no words, from the part that is written for people.
    std::string error_text;
};

/// An MDN (RFC 3798), which has one outcome, or a DSN (RFC 3464).
struct Report {
    std::optional<MessageId> original_message_id;
    std::vector<Outcome> outcomes;
    bool is_dsn = false;
    /// RFC 3464 2.2.1
    std::string envelope_id;
};

/// Whether the message as a whole is an MDN or a DSN, rather than one that has such attached.
bool is_report(std::string_view message);

/// Reads liberally, but refuses a report that does not say what happened.
Report read_report(std::string_view message);

}  // namespace hisp::mdn
