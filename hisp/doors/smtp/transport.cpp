#include "hisp/doors/smtp/transport.h"

#include <algorithm>
#include <random>
#include <set>

#include "base/log.h"
#include "base/text.h"
#include "hisp/core/registry/records.h"
#include "hisp/doors/smtp/seven_bit.h"
#include "mdn/direct_notice.h"

namespace hisp::smtp {
namespace {

using RefusedAt = net::SmtpResult::Stage;

constexpr Duration longest_mx_ttl = std::chrono::minutes(5);
constexpr std::size_t max_exchangers = 8;
constexpr std::string_view not_listening_warning =
    "smtp.listen is off, so no notification can come back and each message will show as failed. "
    "Set it.";

/// Turns an SMTP refusal into an Error, with the HTTP status that a REST caller gets for it.
Error refusal(const net::SmtpResult& result, const net::SmtpMail& mail) {
    const auto& reply = result.reply;
    const auto code = reply.enhanced_code();
    const auto said = "The mail server answered " + reply.summary();
    if (code == "5.3.4" || code == "5.2.3" || (reply.code == 552 && code.empty())) {
        return Error(Reason::MessageTooLarge, "{}. Send the attachments in several messages.", said)
            .with_peer_status(413);
    }
    // Only these codes blame the recipient (RFC 3463 3.2). Servers also refuse a sender or a client
    // at RCPT, with other codes.
    static const std::set<std::string> of_recipient{"5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10"};
    if (result.stage == RefusedAt::Recipient && of_recipient.contains(std::string(code))) {
        return Error(Reason::UnknownRecipient, "{} for {}. Check the spelling.", said,
                     mail.recipient)
            .with_peer_status(404);
    }
    if (result.stage == RefusedAt::Message && code.starts_with("5.7.")) {
        return Error(Reason::NotVerified,
                     "{}. Ask its operator whether it trusts our certificate's CA.", said)
            .with_peer_status(403);
    }
    return Error(Reason::PeerRefused, "{}. Ask its operator why.", said).with_peer_status(403);
}

}  // namespace

const core::Declared<core::Protocol> smtp_protocol({.name = core::KindName<core::Protocol>("smtp"),
                                                    .receipts = core::Receipts::ByMail,
                                                    .addressing = core::Addressing::ByEnvelope,
                                                    .discovery_rank = 1,
                                                    .is_route_of = [](const core::Peer& peer) {
                                                        return !peer.smtp.empty();
                                                    }});

Transport::Transport(core::Services& services, net::SmtpClient& client, net::Dialer& dialer,
                     net::Resolver& resolver, core::Fetcher& web, Outbound outbound)
    : client_(client),
      resolver_(resolver),
      clock_(services.clock),
      outbound_(std::move(outbound)),
      dns_(resolver, web),
      ldap_(resolver, dialer) {
    services.extensions.add_transport(*this);
}

std::vector<core::CertificateSource> Transport::certificate_sources() {
    using enum core::CertificateSource::Lookup;
    return {{&dns_, Address}, {&dns_, Domain}, {&ldap_, Address}, {&ldap_, Domain}};
}

// Lists the mail exchangers of a domain in the order in which to try them (RFC 5321 5.1).
Task<std::vector<net::MxRecord>> Transport::exchangers_of(const Domain& domain) {
    auto known = exchangers_.find(domain.str());
    if (!known || known->expires <= clock_.instant()) {
        auto answer = co_await resolver_.look_up<net::MxRecord>(domain.str());
        known = {std::move(answer.records),
                 clock_.instant() + std::min(answer.ttl, longest_mx_ttl)};
        if (!known->records.empty()) {
            exchangers_.put(domain.str(), *known);
        }
    }
    auto records = std::move(known->records);
    if (records.empty()) {
        records.push_back({0, domain.str()});
    }
    std::erase_if(records, [](const net::MxRecord& record) { return record.host.empty(); });
    if (records.empty()) {
        throw Error(Reason::UnknownHost,
                    "{} says in the DNS that it takes no mail. Check the address.",  // RFC 7505
                    domain.str());
    }
    thread_local std::minstd_rand generator(std::random_device{}());
    std::ranges::shuffle(records, generator);
    std::ranges::stable_sort(records, {}, &net::MxRecord::preference);
    records.resize(std::min(records.size(), max_exchangers));
    co_return records;
}

Task<std::vector<net::SmtpServer>> Transport::servers_for(const core::Route& route) {
    std::vector<net::SmtpServer> servers;
    if (route.peer) {
        // The entry may have been replaced by one with a URL since the protocol was chosen.
        const auto address = net::HostAndPort::try_parse(route.peer->smtp);
        if (!address) {
            throw Error(Reason::PeerUnavailable, "The route to {} has changed.",
                        route.domain.str());
        }
        servers.push_back({*address});
        if (!route.peer->tls_roots.empty()) {
            servers.back().verifier = tls_.trusting(route.peer->tls_roots);
        }
    } else if (outbound_.smarthost) {
        servers.push_back(*outbound_.smarthost);
    } else {
        const auto exchangers = co_await exchangers_of(route.domain);
        for (const auto& exchanger : exchangers) {
            servers.push_back({{exchanger.host, outbound_.mx_port}});
        }
    }
    co_return servers;
}

Task<std::string> Transport::describe(const core::Route& route) {
    const auto servers = co_await servers_for(route);
    co_await client_.require_an_address(servers, chooser_of(route));
    std::vector<std::string> names;
    std::ranges::transform(servers, std::back_inserter(names),
                           [](const net::SmtpServer& server) { return server.address.str(); });
    co_return fmt::format(
        "SMTP to {}{}{}", !route.peer && outbound_.smarthost ? "the smarthost " : "",
        join(names, ", then "),
        outbound_.is_listening ? "" : fmt::format(" (Warning: {})", not_listening_warning));
}

std::string Transport::write_status(const mdn::Original& original, const mdn::Delivery& delivery,
                                    Time written) {
    return mdn::write_direct_notice(
        original, {delivery.state(), delivery.failure.value_or(mdn::Failure())}, written);
}

net::ChosenBy Transport::chooser_of(const core::Route& route) const {
    return route.peer || outbound_.smarthost ? net::ChosenBy::Operator : net::ChosenBy::Outsider;
}

Task<> Transport::send(const core::Route& route, const net::SmtpMail& mail) {
    const auto servers = co_await servers_for(route);
    const auto result = co_await client_.send(servers, chooser_of(route), mail);
    if (!result.reply.is_success()) {
        throw refusal(result, mail);
    }
}

Task<core::Handover> Transport::send_message(const core::Route& route, const core::Message& message,
                                             Source& sealed) {
    SevenBitSource fit(sealed, message.sealed ? SevenBitSource::Unfit::Anything
                                              : SevenBitSource::Unfit::FirstPiece);
    AsyncSource outflow(fit);
    const net::SmtpMail mail{message.from.as_written(), message.to.as_written(),
                             message.envelope_id, outflow};
    co_await send(route, mail);
    if (!outbound_.is_listening) {
        log::write(log::Level::Warning,
                   fmt::format("It has gone by SMTP. {}", not_listening_warning),
                   {{"message_id", message.id.str()}});
    }
    const core::Handover handover{.notice_due = true};
    co_return handover;
}

// RFC 3798 3 wants a null sender, but Direct agents take the envelope sender for the signer.
Task<core::Handover> Transport::send_status(const core::Route& route, const mdn::Original& original,
                                            std::string sealed) {
    ViewSource bytes(sealed);
    SevenBitSource fit(bytes, SevenBitSource::Unfit::Anything);
    AsyncSource outflow(fit);
    const net::SmtpMail mail{original.recipient.as_written(), original.sender.as_written(), "",
                             outflow};
    co_await send(route, mail);
    const core::Handover handover{.confirmed = true};
    co_return handover;
}

// This is called only if the route has changed to SMTP since a status was left pending. SMTP has
// nowhere to poll, so the status is sent again.
Task<core::Handover> Transport::follow_up(const core::Route& /*route*/,
                                          const std::string& /*reference*/) {
    const core::Handover unconfirmed;
    co_return unconfirmed;
}

}  // namespace hisp::smtp
