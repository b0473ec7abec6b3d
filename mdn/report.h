#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mime/address.h"
#include "mime/message_id.h"

namespace hisp::mdn {

/// The disposition or action that a report states. Its meaning depends on the protocol that
/// carried the report.
enum class Disposition {
    Dispatched,
    Processed,
    Displayed,
    Failed,
    /// The recipient does not want to say what became of the message (RFC 2298 3.2.6.2).
    Denied,
    /// A DSN's `relayed`, `expanded` or `delayed`.
    InTransit,
    /// A DSN's `delivered`.
    Delivered,
};

struct Outcome {
    /// The addresses that the outcome is about: the Original-Recipient, then the Final-Recipient,
    /// which may be an alias. A field is left out unless it is exactly one address.
    std::vector<Address> recipients;
    /// Whether there is an Original-Recipient or Final-Recipient field, readable or not.
    bool has_recipient_field = false;
    Disposition disposition = Disposition::Failed;
    /// Whether the X-DIRECT-FINAL-DESTINATION-DELIVERY field is present and not `false`.
    bool final_delivery = false;
    /// The error text from the report's fields or, if they have no words, from its
    /// human-readable part.
    std::string error_text;
};

/// An MDN (RFC 3798), which has one outcome, or a DSN (RFC 3464).
struct Report {
    std::optional<MessageId> original_message_id;
    std::vector<Outcome> outcomes;
    bool is_dsn = false;
    /// The Original-Envelope-Id of a DSN (RFC 3464 2.2.1).
    std::string envelope_id;
};

/// Whether the message as a whole is an MDN or a DSN, rather than one that has such attached.
bool is_report(std::string_view message);

/// Parses an MDN or DSN liberally, but refuses one that does not say what happened.
Report read_report(std::string_view message);

}  // namespace hisp::mdn
