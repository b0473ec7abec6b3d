#pragma once

#include "base/future.h"
#include "base/task_group.h"
#include "net/dialer.h"
#include "net/smtp_connection.h"

namespace hisp::net {

/// Hands mail to SMTP servers, over connections that are kept for a while.
class SmtpClient {
public:
    SmtpClient(Dialer& dialer, Clock& clock, std::string own_name, Duration timeout);
    ~SmtpClient();

    /// Sends `mail` from any executor. Tries the addresses of `servers` in turn, until one accepts
    /// it, refuses it permanently or falls silent after the message (RFC 5321 5.1). Returns the
    /// acceptance or permanent refusal, and throws for any other outcome.
    Task<SmtpResult> send(const std::vector<SmtpServer>& servers, ChosenBy chosen_by,
                          const SmtpMail& mail);
    /// Throws unless one of `servers` has an address that may be connected to.
    Task<> require_an_address(const std::vector<SmtpServer>& servers, ChosenBy chosen_by);

private:
    struct Link {
        SmtpServer server;
        ChosenBy chosen_by;
        SmtpConnection connection;
        /// The future that is set when the connection stops being idle.
        Future<> wanted;
    };
    class Attempt;

    Task<SmtpResult> send_on_loop(const std::vector<SmtpServer>& servers, ChosenBy chosen_by,
                                  const SmtpMail& mail);
    Task<std::shared_ptr<Link>> open(const SmtpServer& server, ChosenBy chosen_by,
                                     IpAddress address);
    std::shared_ptr<Link> take_idle(const SmtpServer& server, ChosenBy chosen_by);
    void keep_idle(const std::shared_ptr<Link>& link);
    Task<> close_unless_wanted(std::shared_ptr<Link> link, Future<> wanted);

    Dialer& dialer_;
    Clock& clock_;
    std::string own_name_;
    Duration timeout_;
    TlsClient opportunistic_ = TlsClient::without_verification();
    /// The idle connections, most recently used first. They are used on the event loop only.
    std::list<std::shared_ptr<Link>> idle_;
    TaskGroup tasks_;
};

}  // namespace hisp::net
