#include "hisp/doors/smtp/door.h"

#include <algorithm>
#include <array>

#include "base/text.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/auth/login.h"
#include "hisp/core/records/metrics.h"
#include "hisp/core/service/refusals.h"
#include "hisp/doors/smtp/arguments.h"
#include "hisp/doors/smtp/replies.h"
#include "hisp/doors/smtp/sasl.h"
#include "hisp/doors/smtp/transport.h"
#include "mime/limits.h"
#include "smime/seal.h"

namespace hisp::smtp {
namespace {

using net::SmtpReply;

/// The limits of a session, counted since its last accepted message. They leave room for a whole
/// envelope of bad addresses.
constexpr int max_refusals = 120;
constexpr int max_commands = 1000;

/// How far a session has come. Each verb requires a minimum stage.
enum class Stage { Connected, Greeted, HasSender, HasRecipient };

class Session {
public:
    Session(const Door& door, net::TcpServer::Connection& connection)
        : door_(door),
          services_(door.services),
          connection_(connection),
          channel_(connection.stream, door.timeout),
          caller_{.client = connection.stream.remote_address().str()} {}

    Task<> run() {
        auto answer = reply(220, door_.own_name + " ESMTP hisp");
        while (!closes_connection(answer)) {
            co_await say(answer);
            if (std::exchange(starts_tls_, false)) {
                co_await channel_.start_tls(door_.tls.new_session(), net::Stream::Side::Server);
            }
            connection_.busy = false;
            answer = co_await next_answer();
        }
        co_await say(answer);
        connection_.busy = false;
        co_await channel_.stream().finish();
    }

private:
    struct Verb {
        std::string_view name;
        Stage needs;
        Task<SmtpReply> (Session::*act)(std::string_view arguments);
    };

    static bool closes_connection(const SmtpReply& answer) {
        return answer.code == 221 || answer.code == 421;
    }

    Task<> say(const SmtpReply& answer) {
        const auto wire = answer.to_wire();
        co_await channel_.write(wire);
    }

    Task<SmtpReply> next_answer() {
        if (connection_.stopping) {
            co_return reply(421, "4.3.2 This server is stopping. Try again later.");
        }
        if (refusals_ >= max_refusals || ++commands_ > max_commands) {
            co_return reply(421, "4.7.0 Too many commands without a message.");
        }
        SmtpReply answer;
        std::optional<Error> error;
        refused_ = {};
        try {
            const auto line = co_await channel_.read_line();
            answer = co_await obey(line);
        } catch (const std::exception& failure) {
            error = Error::from(failure);
        }
        if (error) {
            answer = co_await refuse(*error);
        }
        refusals_ += answer.code >= 400 && answer.code != 452 ? 1 : 0;
        co_return answer;
    }

    Task<SmtpReply> refuse(const Error& error) {
        // The connection is closed, so that the rest of a line or a message is never read as
        // commands.
        if (std::exchange(in_data_, false) || error.reason() == Reason::TimedOut ||
            error.reason() == Reason::MalformedRequest) {
            co_return reply(421, fmt::format("4.4.2 Closing the connection: {}.", error.detail()));
        }
        if (refused_.action.empty() && error.reason() == Reason::PeerUnreachable) {
            throw Error(error);
        }
        if (!refused_.action.empty()) {
            co_await run_on(door_.workers, services_.refusals.record(caller_, refused_, error));
        }
        co_return reply_to(error);
    }

    Task<SmtpReply> obey(std::string_view line) {
        static constexpr std::array verbs{
            Verb{"EHLO", Stage::Connected, &Session::ehlo},
            Verb{"HELO", Stage::Connected, &Session::helo},
            Verb{"STARTTLS", Stage::Greeted, &Session::starttls},
            Verb{"AUTH", Stage::Greeted, &Session::auth},
            Verb{"MAIL", Stage::Greeted, &Session::mail},
            Verb{"RCPT", Stage::HasSender, &Session::rcpt},
            Verb{"DATA", Stage::HasRecipient, &Session::data},
            Verb{"RSET", Stage::Connected, &Session::rset},
        };
        const auto [name, arguments] = cut(line, ' ');
        const auto wanted = name;
        const auto* verb = std::ranges::find_if(
            verbs, [&](const Verb& known) { return equals_ignoring_case(known.name, wanted); });
        if (verb == verbs.end()) {
            co_return fixed_answer(to_lower(name));
        }
        if (stage_ < verb->needs) {
            static const Names<Stage> next{{Stage::Connected, "EHLO"},
                                           {Stage::Greeted, "MAIL"},
                                           {Stage::HasSender, "a RCPT that is accepted"}};
            co_return reply(503, fmt::format("5.5.1 Send {} first.", next.of(stage_)));
        }
        co_return co_await (this->*verb->act)(trim(arguments));
    }

    static SmtpReply fixed_answer(const std::string& verb) {
        static const std::map<std::string, SmtpReply> answers{
            {"noop", reply(250, "2.0.0 OK")},
            {"quit", reply(221, "2.0.0 Bye")},
            {"vrfy", reply(252, "2.5.2 Send the mail, and you will see.")},  // RFC 5321 7.3
            {"expn", reply(502, "5.5.1 There are no lists here.")},
            {"help", reply(214, "2.0.0 This is a Direct HISP. See RFC 5321.")},
        };
        const auto known = answers.find(verb);
        return known != answers.end() ? known->second : reply(500, "5.5.2 Unknown command.");
    }

    bool is_submission() const { return door_.service == Service::Submission; }

    std::size_t size_limit() const {
        const auto plain = services_.settings.message_size;
        return is_submission() ? plain : smime::largest_sealed_size(plain);
    }

    void end_transaction() {
        stage_ = std::min(stage_, Stage::Greeted);
        recipients_.clear();
    }

    Task<SmtpReply> helo(std::string_view name) {
        if (name.empty()) {
            co_return reply(501, "5.5.4 Give your host name.");
        }
        stage_ = Stage::Greeted;
        end_transaction();
        co_return reply(250, door_.own_name);
    }

    Task<SmtpReply> ehlo(std::string_view name) {
        auto answer = co_await helo(name);
        if (answer.is_success()) {
            auto& lines = answer.lines;
            lines.push_back(fmt::format("SIZE {}", size_limit()));
            lines.insert(lines.end(), {"8BITMIME", "PIPELINING", "ENHANCEDSTATUSCODES"});
            if (!channel_.is_encrypted()) {
                lines.emplace_back("STARTTLS");
            } else if (is_submission()) {
                lines.emplace_back("AUTH PLAIN LOGIN");
            }
        }
        co_return answer;
    }

    Task<SmtpReply> rset(std::string_view /*arguments*/) {
        end_transaction();
        co_return reply(250, "2.0.0 OK");
    }

    // The session starts afresh after STARTTLS (RFC 3207 4.2).
    Task<SmtpReply> starttls(std::string_view arguments) {
        if (channel_.is_encrypted()) {
            co_return reply(503, "5.5.1 TLS is in use already.");
        }
        if (!arguments.empty()) {
            co_return reply(501, "5.5.4 STARTTLS takes no arguments.");
        }
        stage_ = Stage::Connected;
        end_transaction();
        starts_tls_ = true;
        co_return reply(220, "2.0.0 Go ahead");
    }

    Task<SmtpReply> auth(std::string_view arguments) {
        if (!is_submission()) {
            co_return reply(502, "5.5.1 This port takes no logins. Use the submission port.");
        }
        if (!channel_.is_encrypted()) {
            co_return reply(530, "5.7.0 Send STARTTLS first.");
        }
        if (caller_.account) {
            co_return reply(503, "5.5.1 You are logged in already.");
        }
        const auto credentials = co_await read_credentials(channel_, arguments);
        if (!credentials) {
            co_return reply(504, "5.5.4 Use PLAIN or LOGIN.");
        }
        auto& stream = channel_.stream();
        login_ = {*credentials, stream.remote_address(), stream.remote_certificate()};
        co_await log_in();
        co_return reply(235, "2.7.0 Logged in");
    }

    Task<> log_in() {
        refused_ = {"SMTP AUTH", "this server"};
        caller_.account.reset();
        auto logged_in = co_await run_on(door_.workers, services_.logins.authenticate(login_));
        caller_.account = std::move(logged_in.account);
    }

    // These three read the store, and so run on a worker.
    Task<> admit_sender(const Address& sender) {
        services_.logins.require_sender(caller_, sender);
        co_return;
    }

    Task<> admit_recipient(const Address& recipient) {
        services_.intake.admit_recipient(caller_, recipient);
        co_return;
    }

    Task<Address> find_postmaster() { co_return services_.intake.postmaster(); }

    Task<SmtpReply> mail(std::string_view text) {
        if (stage_ > Stage::Greeted) {
            co_return reply(503, "5.5.1 A message is under way. Send RSET first.");
        }
        if (is_submission() && !caller_.account) {
            co_return reply(530, "5.7.0 Send STARTTLS and AUTH first.");
        }
        const auto arguments = parse_path_arguments(text, "FROM:");
        for (const auto& [name, value] : arguments.parameters) {
            const auto size = name == "size" ? parse_unsigned(value) : std::nullopt;
            if (size > size_limit()) {
                throw services_.intake.too_large();
            }
            const bool is_body = name == "body" && (equals_ignoring_case(value, "7BIT") ||
                                                    equals_ignoring_case(value, "8BITMIME"));
            if (!size && !is_body && name != "auth") {
                co_return reply(555, "5.5.4 Only SIZE and BODY are known here.");
            }
        }
        // Only a user's MAIL FROM is checked. From another HISP it proves nothing, and the
        // signature says who has sent the message.
        if (is_submission() && !arguments.mailbox.empty()) {
            const auto sender = Address::try_parse(arguments.mailbox);
            if (!sender) {
                co_return reply(501, "5.1.7 That is not an address.");
            }
            refused_ = {"SMTP MAIL", sender->str()};
            co_await run_on(door_.workers, admit_sender(*sender));
        }
        stage_ = Stage::HasSender;
        co_return reply(250, "2.1.0 OK");
    }

    Task<SmtpReply> rcpt(std::string_view text) {
        const auto arguments = parse_path_arguments(text, "TO:");
        if (!arguments.parameters.empty()) {
            co_return reply(555, "5.5.4 RCPT takes no parameters here.");
        }
        auto recipient = Address::try_parse(arguments.mailbox);
        if (equals_ignoring_case(arguments.mailbox, "postmaster")) {
            recipient = co_await run_on(door_.workers, find_postmaster());
        }
        if (!recipient) {
            co_return reply(553, "5.1.3 That is not an address.");
        }
        if (std::ranges::count(recipients_, *recipient) == 0) {
            // Too many recipients get 452, so that the client sends the rest later (RFC 5321
            // 4.5.3.1.10).
            if (recipients_.size() == mime::max_recipients) {
                co_return reply(
                    452, fmt::format("4.5.3 The limit is {} recipients. Send the rest apart.",
                                     mime::max_recipients));
            }
            refused_ = {.action = "SMTP RCPT", .target = recipient->str(), .is_mail = true};
            co_await run_on(door_.workers, admit_recipient(*recipient));
            recipients_.push_back(*recipient);
        }
        stage_ = Stage::HasRecipient;
        co_return reply(250, "2.1.5 OK");
    }

    Task<SmtpReply> data(std::string_view arguments) {
        if (!arguments.empty()) {
            co_return reply(501, "5.5.4 DATA takes no arguments.");
        }
        const auto recipients = recipients_;
        end_transaction();
        connection_.busy = true;
        in_data_ = true;
        co_await channel_.write("354 End with <CRLF>.<CRLF>\r\n");
        const core::Metrics::Stopwatch stopwatch(services_.metrics, "smtp");
        MemoryBudget::Claim memory(door_.memory, caller_.client_key());
        memory.set_sender(caller_.as_sender());
        auto message = co_await channel_.read_data(size_limit(), memory);
        in_data_ = false;

        // The login is checked again, because a connection may outlast a password or an account.
        if (is_submission()) {
            co_await log_in();
        }
        refused_ = {.action = "SMTP DATA", .target = recipients.front().str(), .is_mail = true};
        if (!message) {
            throw services_.intake.too_large();
        }
        refused_.claimed_sender = core::claimed_sender_of(*message);
        auto& intake = services_.intake;
        auto taking = is_submission() ? intake.submit_mail(caller_, recipients, std::move(*message))
                                      : intake.receive_mail(caller_, recipients,
                                                            std::move(*message), smtp_protocol);
        co_await run_on(door_.workers, std::move(taking));
        refusals_ = commands_ = 0;
        co_return reply(250, "2.0.0 Stored");
    }

    const Door& door_;
    core::Services& services_;
    net::TcpServer::Connection& connection_;
    net::SmtpChannel channel_;
    core::Caller caller_;
    core::Login login_;
    /// How a refusal of the present command is recorded. If its action is empty, none is.
    core::RefusedRequest refused_;
    Stage stage_ = Stage::Connected;
    std::vector<Address> recipients_;
    bool starts_tls_ = false;
    bool in_data_ = false;
    int refusals_ = 0;
    int commands_ = 0;
};

}  // namespace

Task<> serve(const Door& door, net::TcpServer::Connection& connection) {
    Session session(door, connection);
    co_await session.run();
}

}  // namespace hisp::smtp
