#pragma once

#include "base/error.h"
#include "net/smtp_wire.h"

namespace hisp::smtp {

/// Builds a reply. `code` is from RFC 5321 4.2.3, and `text` begins with the enhanced status code
/// of RFC 3463.
inline net::SmtpReply reply(int code, std::string text) {
    return {code, {std::move(text)}};
}

/// Maps an error to its SMTP reply. This is the only such table.
net::SmtpReply reply_to(const Error& error);

}  // namespace hisp::smtp
