#pragma once

#include <map>

#include "base/source.h"
#include "net/smtp_channel.h"

namespace hisp::net {

struct SmtpLogin {
    std::string user;
    std::string password;

    bool operator==(const SmtpLogin&) const = default;
};

/// A server to hand mail to, with its TLS policy and login.
struct SmtpServer {
    HostAndPort address;
    /// If this is set, TLS is required and verified. Otherwise TLS is used if offered (RFC 7435).
    std::optional<TlsClient> verifier;
    /// The credentials for AUTH, which are never sent without a `verifier`.
    std::optional<SmtpLogin> login;

    bool operator==(const SmtpServer&) const = default;
};

/// One message for one recipient.
struct SmtpMail {
    std::string sender;
    std::string recipient;
    /// The ENVID that comes back in a bounce (RFC 3461 4.4), of letters and digits only. An empty
    /// one asks for no bounce.
    std::string envelope_id;
    /// The message, in ASCII with CRLF line ends.
    AsyncSource& message;
};

/// The reply that ended a transaction.
struct SmtpResult {
    enum class Stage { Sender, Recipient, Message };

    Stage stage = Stage::Sender;
    SmtpReply reply;
};

/// The client's side of one SMTP connection. Use it on the event loop only. The server's reply
/// about a message is returned, and every other failure is thrown.
class SmtpConnection {
public:
    SmtpConnection(Stream stream, Duration timeout) : channel_(std::move(stream), timeout) {}

    /// Reads the greeting, then does EHLO, STARTTLS and AUTH. `tls` is null to stay in the clear.
    Task<> open(const SmtpServer& server, const std::string& own_name, const TlsClient* tls);
    /// Whether open() failed while starting TLS.
    bool failed_at_tls() const { return starting_tls_; }

    Task<SmtpResult> send(const SmtpMail& mail);
    /// Whether the last send() transmitted the whole message, which may then have arrived.
    bool has_sent_message() const { return sent_message_; }

    /// Sends QUIT and closes the connection. It never throws.
    Task<> quit();

private:
    Task<SmtpReply> ask(std::string command);
    Task<> greet(const std::string& own_name);
    Task<> log_in(const SmtpLogin& login);
    std::string mail_command(const SmtpMail& mail) const;

    SmtpChannel channel_;
    /// The EHLO keywords, each with its parameters, in lower case.
    std::map<std::string, std::string> extensions_;
    bool starting_tls_ = false;
    bool in_transaction_ = false;
    bool sent_message_ = false;
};

}  // namespace hisp::net
