#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/time.h"
#include "mime/address.h"
#include "mime/entity.h"
#include "mime/message_id.h"

/// The header fields that decide where a message goes. Each reader refuses a doubtful value.
namespace hisp::mime {

/// The one address of the one From field.
Address sender_of(const Entity& message);

/// Empty when the field is missing. Under IdSyntax::AsFoundInMail nothing is refused: the first
/// field counts, and one that is of no use counts as missing.
std::optional<MessageId> message_id_of(const Entity& message, IdSyntax syntax = IdSyntax::Strict);

/// A whole field to put before a message that lacks it; empty if it has one.
std::string missing_id_field(const Entity& message, IdSyntax syntax = IdSyntax::Strict);
std::string missing_date_field(const Entity& message, Time now);

/// Decoded; empty when missing.
std::string subject_of(const Entity& message);

struct Recipients {
    std::vector<Address> to;
    std::vector<Address> cc;
    std::vector<Address> bcc;

    bool shows(const Address& address) const;
    bool includes(const Address& address) const;
    /// Each address once.
    std::vector<Address> all() const;
};

Recipients recipients_of(const Entity& message);

/// Whether its To, Cc or Bcc names `recipient` beyond doubt, and then as it is written there.
/// Whatever else those fields hold decides nothing, and is passed over.
std::optional<Address> find_recipient(const Entity& message, const Address& recipient);

/// All whom those fields name beyond doubt.
std::vector<Address> named_recipients(const Entity& message);

bool is_blind_copy_field(const Field& field);

/// The header fields, without the empty line that ends them.
std::string fields_without(const Entity& message, bool (*is_unwanted)(const Field&));

/// The message as `recipient` may see it: any Bcc field names them alone (RFC 5322 3.6.3).
std::string copy_for(const Address& recipient, std::string message);

/// The header block of such a copy, with its blind recipient in Cc. Empty if it has none.
std::optional<std::string> headers_with_bcc_as_cc(const Entity& copy);

/// The header block without the fields that relays and scanners add (RFC 5321 4.4), which differ
/// from one attempt at delivery to the next.
std::string headers_without_trace(const Entity& message);

/// Also without Date and `X-` fields. Only where a Message-ID says that two are the same message,
/// these may differ too.
std::string headers_of_every_retry(const Entity& message);

}  // namespace hisp::mime
