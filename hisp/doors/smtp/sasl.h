#pragma once

#include "hisp/core/auth/login.h"
#include "net/smtp_channel.h"

namespace hisp::smtp {

/// Runs the PLAIN or LOGIN exchange that the `arguments` of AUTH begin (RFC 4954 4). Returns
/// nothing for another mechanism, and throws Reason::InvalidArgument if the client cancels or
/// garbles it.
Task<std::optional<core::PasswordLogin>> read_credentials(net::SmtpChannel& channel,
                                                          std::string_view arguments);

}  // namespace hisp::smtp
