#include "net/smtp_client.h"

#include <algorithm>

#include "base/error.h"

namespace hisp::net {
namespace {

constexpr Duration keep_link_for = std::chrono::seconds(10);
constexpr int max_connections_per_attempt = 8;

Error naming_the_mail_server(const Error& error, const SmtpServer& server) {
    switch (error.reason()) {
        case Reason::PeerUnreachable:
        case Reason::TimedOut:
        case Reason::MalformedRequest:
            return {Reason::PeerUnreachable, "Cannot hand mail to {}: {}.", server.address.str(),
                    error.detail()};
        case Reason::PeerTlsInvalid:
            return {error.reason(), "The TLS certificate of {} is not accepted: {}.",
                    server.address.str(), error.detail()};
        default:
            return error;
    }
}

}  // namespace

/// One attempt to deliver a message, trying the servers in turn.
class SmtpClient::Attempt {
public:
    Attempt(SmtpClient& client, ChosenBy chosen_by, const SmtpMail& mail)
        : client_(client), chosen_by_(chosen_by), mail_(mail) {}

    bool is_over() const {
        return result_ || may_have_arrived_ || connections_ == max_connections_per_attempt;
    }

    SmtpResult result() const {
        if (!result_) {
            throw Error(failure_);
        }
        return *result_;
    }

    Task<> try_server(const SmtpServer& server) {
        // A kept connection may have been closed meanwhile, so a failure on it settles nothing.
        if (const auto kept = client_.take_idle(server, chosen_by_)) {
            co_await try_link(kept);
        }
        std::vector<IpAddress> addresses;
        try {
            if (!is_over()) {
                addresses =
                    co_await client_.dialer_.permitted_addresses(server.address.host, chosen_by_);
            }
        } catch (const Error& error) {
            note(naming_the_mail_server(error, server));
        }
        for (auto address = addresses.begin(); address != addresses.end() && !is_over();
             ++address) {
            ++connections_;
            try {
                const auto link = co_await client_.open(server, chosen_by_, *address);
                co_await try_link(link);
            } catch (const Error& error) {
                note(naming_the_mail_server(error, server));
            }
        }
    }

private:
    Task<> try_link(const std::shared_ptr<Link>& link) {
        try {
            const auto result = co_await link->connection.send(mail_);
            // Reply 530 asks for a login (RFC 4954 6). The operator can fix that, so
            // it is temporary.
            if (result.reply.is_success() ||
                (result.reply.is_permanent_failure() && result.reply.code != 530)) {
                result_ = result;
            } else {
                note(Error(Reason::PeerUnavailable, "{} cannot take it now: {}.",
                           link->server.address.str(), result.reply.summary()));
            }
            if (result.reply.code != 421) {
                client_.keep_idle(link);
            }
        } catch (const Error& error) {
            note(naming_the_mail_server(error, link->server));
            may_have_arrived_ = link->connection.has_sent_message();
        }
    }

    // A temporary failure outranks a permanent one: while a server may recover, the mail must wait.
    void note(const Error& failure) {
        if (failure.temporary() || !failure_.temporary()) {
            failure_ = failure;
        }
    }

    SmtpClient& client_;
    ChosenBy chosen_by_;
    const SmtpMail& mail_;
    std::optional<SmtpResult> result_;
    Error failure_{Reason::UnknownHost, "There is no mail server to try."};
    bool may_have_arrived_ = false;
    int connections_ = 0;
};

SmtpClient::SmtpClient(Dialer& dialer, Clock& clock, std::string own_name, Duration timeout)
    : dialer_(dialer),
      clock_(clock),
      own_name_(std::move(own_name)),
      timeout_(timeout),
      tasks_(dialer.loop()) {}

SmtpClient::~SmtpClient() {
    dialer_.loop().call([this] {
        for (const auto& link : std::exchange(idle_, {})) {
            link->wanted.set();
        }
    });
}

Task<SmtpResult> SmtpClient::send(const std::vector<SmtpServer>& servers, ChosenBy chosen_by,
                                  const SmtpMail& mail) {
    return run_on(dialer_.loop(), send_on_loop(servers, chosen_by, mail));
}

Task<> SmtpClient::require_an_address(const std::vector<SmtpServer>& servers, ChosenBy chosen_by) {
    std::optional<Error> failure;
    for (const auto& server : servers) {
        try {
            co_await run_on(dialer_.loop(),
                            dialer_.permitted_addresses(server.address.host, chosen_by));
            co_return;
        } catch (const Error& error) {
            failure = error;
        }
    }
    throw Error(failure.value());
}

Task<SmtpResult> SmtpClient::send_on_loop(const std::vector<SmtpServer>& servers,
                                          ChosenBy chosen_by, const SmtpMail& mail) {
    Attempt attempt(*this, chosen_by, mail);
    for (auto server = servers.begin(); server != servers.end() && !attempt.is_over(); ++server) {
        co_await attempt.try_server(*server);
    }
    co_return attempt.result();
}

Task<std::shared_ptr<SmtpClient::Link>> SmtpClient::open(const SmtpServer& server,
                                                         ChosenBy chosen_by, IpAddress address) {
    const Endpoint endpoint{address, server.address.port};
    const TlsClient* tls = server.verifier ? &*server.verifier : &opportunistic_;
    for (;;) {
        auto stream = co_await dialer_.connect(endpoint);
        const auto link =
            std::make_shared<Link>(Link{server, chosen_by, {std::move(stream), timeout_}});
        try {
            co_await link->connection.open(server, own_name_, tls);
            co_return link;
        } catch (const Error&) {
            // Where TLS is not required, a failed STARTTLS is retried in the clear (RFC 7435 3).
            if (server.verifier || !link->connection.failed_at_tls()) {
                throw;
            }
        }
        tls = nullptr;
    }
}

std::shared_ptr<SmtpClient::Link> SmtpClient::take_idle(const SmtpServer& server,
                                                        ChosenBy chosen_by) {
    const auto found = std::ranges::find_if(idle_, [&](const auto& link) {
        return link->server == server && link->chosen_by == chosen_by;
    });
    if (found == idle_.end()) {
        return nullptr;
    }
    auto link = *found;
    idle_.erase(found);
    std::exchange(link->wanted, {}).set();
    return link;
}

void SmtpClient::keep_idle(const std::shared_ptr<Link>& link) {
    idle_.push_front(link);
    tasks_.spawn(close_unless_wanted(link, link->wanted));
}

Task<> SmtpClient::close_unless_wanted(std::shared_ptr<Link> link, Future<> wanted) {
    co_await wanted.wait_for(clock_, keep_link_for);
    if (!wanted.ready()) {
        idle_.remove(link);
        co_await link->connection.quit();
    }
}

}  // namespace hisp::net
