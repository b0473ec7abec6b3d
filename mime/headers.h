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

/// Empty when the field is missing.
std::optional<MessageId> message_id_of(const Entity& message, IdSyntax syntax = IdSyntax::Strict);

/// A whole field to put before a message that lacks it; empty if it has one.
std::string missing_id_field(const Entity& message);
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

/// The message as `recipient` may see it: any Bcc field names them alone (RFC 5322 3.6.3).
std::string copy_for(const Address& recipient, std::string message);

}  // namespace hisp::mime
