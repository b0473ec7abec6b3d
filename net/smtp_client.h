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

    /// From any executor. Tries the addresses of `servers` in turn, until one gives a lasting
    /// answer or is silent after the message (RFC 5321 5.1). Anything but such an answer is thrown.
    Task<SmtpResult> send(const std::vector<SmtpServer>& servers, ChosenBy chosen_by,
                          const SmtpMail& mail);
    /// Throws unless one of them has an address that may be connected to.
    Task<> require_an_address(const std::vector<SmtpServer>& servers, ChosenBy chosen_by);

private:
    struct Link {
        SmtpServer server;
        ChosenBy chosen_by;
        SmtpConnection connection;
        /// Set when it stops being idle.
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
    /// Belongs to the event loop. The most recently used is first.
    std::list<std::shared_ptr<Link>> idle_;
    TaskGroup tasks_;
};

}  // namespace hisp::net
