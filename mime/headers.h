#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/time.h"
#include "mime/address.h"
#include "mime/entity.h"
#include "mime/message_id.h"

/// Readers of the header fields that decide where a message goes. Each refuses a doubtful value.
namespace hisp::mime {

/// Returns the sender. Throws unless there is exactly one From field with exactly one address.
Address sender_of(const Entity& message);

/// Returns the Message-ID, or nothing if the field is missing. Under IdSyntax::AsFoundInMail
/// nothing is refused: the first field counts, and an unusable one counts as missing.
std::optional<MessageId> message_id_of(const Entity& message, IdSyntax syntax = IdSyntax::Strict);

/// Returns a new Message-ID field to prepend to `message`, or an empty string if it has one.
std::string missing_id_field(const Entity& message, IdSyntax syntax = IdSyntax::Strict);
std::string missing_date_field(const Entity& message, Time now);

/// Returns the decoded Subject, or an empty string if there is none.
std::string subject_of(const Entity& message);

struct Recipients {
    std::vector<Address> to;
    std::vector<Address> cc;
    std::vector<Address> bcc;

    bool shows(const Address& address) const;
    bool includes(const Address& address) const;
    /// Returns the addresses of To, Cc and Bcc, each only once.
    std::vector<Address> all() const;
};

Recipients recipients_of(const Entity& message);

/// Returns `recipient` as To, Cc or Bcc spells it, or nothing if none names it beyond doubt.
/// Anything else in those fields, malformed or not, is ignored.
std::optional<Address> find_recipient(const Entity& message, const Address& recipient);

/// Returns every address that To, Cc and Bcc name beyond doubt.
std::vector<Address> named_recipients(const Entity& message);

bool is_blind_copy_field(const Field& field);

/// Returns the header fields that are not `is_unwanted`, without the empty line that ends them.
std::string fields_without(const Entity& message, bool (*is_unwanted)(const Field&));

/// Returns the message as `recipient` may see it: a Bcc field names nobody else (RFC 5322 3.6.3).
std::string copy_for(const Address& recipient, std::string message);

/// Returns the header block of a copy made by copy_for(), with its Bcc recipient moved to Cc.
/// Returns nothing if the copy has no Bcc recipient.
std::optional<std::string> headers_with_bcc_as_cc(const Entity& copy);

/// Returns the header block without the fields that relays and scanners add (RFC 5321 4.4), which
/// differ from one attempt at delivery to the next.
std::string headers_without_trace(const Entity& message);

/// Returns the header block without trace fields, Date and `X-` fields. The last two may differ
/// between attempts only where a Message-ID already says that the message is the same.
std::string headers_of_every_retry(const Entity& message);

}  // namespace hisp::mime
