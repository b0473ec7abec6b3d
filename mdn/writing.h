#pragma once

#include "mdn/delivery.h"
#include "mime/address.h"
#include "mime/message_id.h"

namespace hisp::mdn {

/// The message that a report is about.
struct Original {
    MessageId id;
    /// Who gets the report.
    Address sender;
    Address recipient;
    /// Its Message-ID field as it came, where that is not `id` in angle brackets. Empty for a
    /// message that had none.
    std::optional<std::string> id_as_written;
};

/// What an MDN says, in the words of one protocol.
struct Wording {
    State state = State::Queued;
    /// The value of the Disposition field, and any further fields after it, each with its CRLF.
    std::string disposition;
    std::optional<Failure> failure;
};

/// An MDN from the recipient to the sender. The same arguments give the same bytes.
std::string write_mdn(const Original& original, const Wording& wording, Time written);

/// A whole field. The report part is 7bit (RFC 3798 3.1), so other text goes as encoded words.
std::string text_field(std::string_view name, std::string_view text);

/// The Direct network's mark on requests for, and notices of, final delivery.
constexpr std::string_view final_delivery_name = "X-DIRECT-FINAL-DESTINATION-DELIVERY";

}  // namespace hisp::mdn
