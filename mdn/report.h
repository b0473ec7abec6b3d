#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mime/address.h"

namespace hisp::mdn {

/// What a report says, in its own words. Their meaning depends on the protocol that carried it.
enum class Disposition {
    Dispatched,
    Processed,
    Displayed,
    Failed,
    /// A DSN's `relayed`, `expanded` or `delayed`.
    InTransit,
    /// A DSN's `delivered`.
    Delivered,
};

struct Outcome {
    std::optional<Address> recipient;
    Disposition disposition = Disposition::Failed;
    /// The X-DIRECT-FINAL-DESTINATION-DELIVERY field is there.
    bool final_delivery = false;
    std::string error_text;
};

/// An MDN (RFC 3798), which has one outcome, or a DSN (RFC 3464).
struct Report {
    /// Without angle brackets. Not always a valid id: it is compared, never trusted.
    std::optional<std::string> original_message_id;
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
