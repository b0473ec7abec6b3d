#pragma once

#include "base/error.h"
#include "net/smtp_wire.h"

namespace hisp::smtp {

/// `code` as in RFC 5321 4.2.3, and `text` beginning with that of RFC 3463.
inline net::SmtpReply reply(int code, std::string text) {
    return {code, {std::move(text)}};
}

/// The one table from errors to SMTP.
net::SmtpReply reply_to(const Error& error);

}  // namespace hisp::smtp
