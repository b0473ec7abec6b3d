#include "net/smtp_connection.h"

#include <algorithm>

#include "base/base64.h"
#include "base/error.h"
#include "base/text.h"

namespace hisp::net {
namespace {

/// The port of SMTPS, where TLS comes before the greeting (RFC 8314 3.3).
constexpr std::uint16_t implicit_tls_port = 465;

void require(const SmtpReply& reply, int wanted, std::string_view step) {
    if (reply.code != wanted) {
        throw Error(Reason::PeerUnreachable, "at {} it answered {}", step, reply.summary());
    }
}

}  // namespace

Task<SmtpReply> SmtpConnection::ask(std::string command) {
    command += "\r\n";
    co_await channel_.write(command);
    co_return co_await channel_.read_reply();
}

Task<> SmtpConnection::open(const SmtpServer& server, const std::string& own_name,
                            const TlsClient* tls) {
    const auto& host = server.address.host;
    if (server.address.port == implicit_tls_port && tls != nullptr) {
        co_await channel_.start_tls(tls->new_session(host), Stream::Side::Client);
    }
    require(co_await channel_.read_reply(), 220, "its greeting");
    co_await greet(own_name);
    if (tls != nullptr && !channel_.is_encrypted() && extensions_.contains("starttls")) {
        starting_tls_ = true;
        require(co_await ask("STARTTLS"), 220, "STARTTLS");
        co_await channel_.start_tls(tls->new_session(host), Stream::Side::Client);
        starting_tls_ = false;
        co_await greet(own_name);
    }
    if (server.verifier && !channel_.is_encrypted()) {
        throw Error(Reason::PeerUnreachable, "it does not offer STARTTLS");
    }
    if (server.verifier && server.login) {
        co_await log_in(*server.login);
    }
}

// RFC 5321 3.2
Task<> SmtpConnection::greet(const std::string& own_name) {
    extensions_.clear();
    auto reply = co_await ask("EHLO " + own_name);
    for (std::size_t line = 1; reply.is_success() && line < reply.lines.size(); ++line) {
        const auto [keyword, parameters] = cut(reply.lines[line], ' ');
        extensions_[to_lower(keyword)] = to_lower(parameters);
    }
    if (reply.is_permanent_failure()) {
        reply = co_await ask("HELO " + own_name);
    }
    require(reply, 250, "EHLO");
}

// RFC 4954 4, RFC 4616 2
Task<> SmtpConnection::log_in(const SmtpLogin& login) {
    const auto offered = split(extensions_["auth"], ' ');
    SmtpReply reply;
    if (std::ranges::count(offered, "plain") > 0) {
        const auto secret = base64_encode('\0' + login.user + '\0' + login.password);
        reply = co_await ask("AUTH PLAIN " + secret);
    } else if (std::ranges::count(offered, "login") > 0) {
        require(co_await ask("AUTH LOGIN"), 334, "the login");
        require(co_await ask(base64_encode(login.user)), 334, "the login");
        reply = co_await ask(base64_encode(login.password));
    } else {
        throw Error(Reason::PeerUnreachable, "it offers neither AUTH PLAIN nor AUTH LOGIN");
    }
    require(reply, 235, "the login");
}

std::string SmtpConnection::mail_command(const SmtpMail& mail) const {
    auto command = "MAIL FROM:<" + mail.sender + '>';
    if (extensions_.contains("size")) {
        command += fmt::format(" SIZE={}", mail.message.size());
    }
    if (extensions_.contains("dsn") && !mail.envelope_id.empty()) {
        command += " RET=HDRS ENVID=" + mail.envelope_id;
    }
    return command;
}

Task<SmtpResult> SmtpConnection::send(const SmtpMail& mail) {
    sent_message_ = false;
    if (std::exchange(in_transaction_, true)) {
        require(co_await ask("RSET"), 250, "RSET");
    }
    SmtpResult result;
    result.reply = co_await ask(mail_command(mail));
    if (!result.reply.is_success()) {
        co_return result;
    }

    auto command = "RCPT TO:<" + mail.recipient + '>';
    if (extensions_.contains("dsn")) {
        command += mail.envelope_id.empty() ? " NOTIFY=NEVER" : " NOTIFY=FAILURE";
    }
    result.stage = SmtpResult::Stage::Recipient;
    result.reply = co_await ask(command);
    if (!result.reply.is_success()) {
        co_return result;
    }

    result.stage = SmtpResult::Stage::Message;
    result.reply = co_await ask("DATA");
    if (result.reply.code >= 400) {
        co_return result;
    }
    require(result.reply, 354, "DATA");
    DataWriter writer(mail.message.size());
    for (std::size_t number = 0; !writer.has_ended(); ++number) {
        const auto piece = co_await mail.message.piece(number);
        const auto data = writer.stuffed(piece);
        co_await channel_.write(data);
    }
    sent_message_ = true;
    // RFC 5321 4.5.3.2 gives this reply 10 minutes and the others 5, because giving up here leads
    // to duplicate mail.
    result.reply = co_await channel_.read_reply(2 * channel_.timeout());
    in_transaction_ = false;
    co_return result;
}

Task<> SmtpConnection::quit() {
    try {
        co_await channel_.write("QUIT\r\n");
        co_await channel_.stream().finish();
    } catch (const Error&) {
        // The server has already closed the connection.
    }
}

}  // namespace hisp::net
