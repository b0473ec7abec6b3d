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

/// A server to hand mail to, and the terms.
struct SmtpServer {
    HostAndPort address;
    /// With this, TLS is demanded and verified. Without, it is used if offered (RFC 7435).
    std::optional<TlsClient> verifier;
    /// Never sent without a verifier.
    std::optional<SmtpLogin> login;

    bool operator==(const SmtpServer&) const = default;
};

/// One message for one recipient.
struct SmtpMail {
    std::string sender;
    std::string recipient;
    /// RFC 3461 4.4: comes back in a bounce. Letters and digits only; empty to want no bounce.
    std::string envelope_id;
    /// In ASCII, with CRLF line ends.
    Outflow& message;
};

/// The reply that ended a transaction.
struct SmtpResult {
    enum class Stage { Sender, Recipient, Message };

    Stage stage = Stage::Sender;
    SmtpReply reply;
};

/// The client's side of one SMTP connection. On the event loop only. Whatever is not the server's
/// verdict on a message is thrown.
class SmtpConnection {
public:
    SmtpConnection(Stream stream, Duration timeout) : channel_(std::move(stream), timeout) {}

    /// From the greeting to where mail can be sent. `tls` is null to stay in the clear.
    Task<> open(const SmtpServer& server, const std::string& own_name, const TlsClient* tls);
    /// Whether open() failed while starting TLS.
    bool failed_at_tls() const { return starting_tls_; }

    Task<SmtpResult> send(const SmtpMail& mail);
    /// Whether the last send() came as far as the message, which may then have arrived.
    bool has_sent_message() const { return sent_message_; }

    /// Never throws.
    Task<> quit();

private:
    Task<SmtpReply> ask(std::string command);
    Task<> greet(const std::string& own_name);
    Task<> log_in(const SmtpLogin& login);
    std::string mail_command(const SmtpMail& mail) const;

    SmtpChannel channel_;
    /// From EHLO: each keyword with its parameters, in lower case.
    std::map<std::string, std::string> extensions_;
    bool starting_tls_ = false;
    bool in_transaction_ = false;
    bool sent_message_ = false;
};

}  // namespace hisp::net
