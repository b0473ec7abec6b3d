#include "hisp/doors/smtp/sasl.h"

#include "base/base64.h"
#include "base/text.h"

namespace hisp::smtp {
namespace {

/// Sends a challenge and returns the decoded answer. If the client gave an `initial` response with
/// the command, that is the answer.
Task<std::string> ask(net::SmtpChannel& channel, std::string_view prompt,
                      std::string_view initial) {
    std::string line(initial);
    if (line.empty()) {
        const auto challenge = "334 " + base64_encode(prompt) + "\r\n";
        co_await channel.write(challenge);
        line = co_await channel.read_line();
    }
    auto answer = line == "=" ? std::optional(std::string()) : base64_decode(line);
    if (!answer) {
        throw Error(Reason::InvalidArgument, "The login is cancelled, or is not base64.");
    }
    co_return std::move(*answer);
}

}  // namespace

Task<std::optional<core::PasswordLogin>> read_credentials(net::SmtpChannel& channel,
                                                          std::string_view arguments) {
    const auto [mechanism, initial] = cut(arguments, ' ');
    core::PasswordLogin login;
    if (equals_ignoring_case(mechanism, "LOGIN")) {
        login.user = co_await ask(channel, "Username:", initial);
        login.password = co_await ask(channel, "Password:", "");
    } else if (equals_ignoring_case(mechanism, "PLAIN")) {
        // The message follows RFC 4616 2. Delegates log in as themselves, so nobody acts as
        // another.
        const auto message = co_await ask(channel, "", initial);
        const auto [acting_as, rest] = cut(message, '\0');
        const auto [user, password] = cut(rest, '\0');
        if (!acting_as.empty() && !equals_ignoring_case(acting_as, user)) {
            throw Error(Reason::InvalidArgument, "Leave the authorisation identity empty.");
        }
        login = {std::string(user), std::string(password)};
    } else {
        co_return std::nullopt;
    }
    co_return login;
}

}  // namespace hisp::smtp
