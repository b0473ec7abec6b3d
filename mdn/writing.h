#pragma once

#include "mdn/delivery.h"
#include "mime/address.h"
#include "mime/message_id.h"

namespace hisp::mdn {

/// The message that a report is about.
struct Original {
    MessageId id;
    /// The sender of the message, who gets the report.
    Address sender;
    Address recipient;
    /// The Message-ID field as received, set only if it differs from `id` in angle brackets. It is
    /// an empty string for a message that had none.
    std::optional<std::string> id_as_written;
};

/// What an MDN says, in the words of one protocol.
struct MdnFields {
    State state = State::Queued;
    /// The value of the Disposition field, and any further fields after it, each with its CRLF.
    std::string disposition;
    std::optional<Failure> failure;
};

/// Writes an MDN from the recipient to the sender. The same arguments give the same bytes.
std::string write_mdn(const Original& original, const MdnFields& wording, Time written);

/// Returns a whole field with its CRLF. The report part is 7bit (RFC 3798 3.1), so text that is not
/// ASCII goes as encoded words.
std::string text_field(std::string_view name, std::string_view text);

/// The Direct network's mark on requests for, and notices of, final delivery.
constexpr std::string_view final_delivery_name = "X-DIRECT-FINAL-DESTINATION-DELIVERY";

}  // namespace hisp::mdn
