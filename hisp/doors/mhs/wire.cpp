#include "hisp/doors/mhs/wire.h"

#include "hisp/doors/mhs/errors.h"

namespace hisp::mhs {

Task<net::Response> post_to(Node& node, const Hop& hop, const Interaction& interaction,
                            HttpEntity entity, Repetition repetition) {
    const net::OutboundRequest request{.method = "POST",
                                       .url = hop.endpoint,
                                       .tls = node.tls(),
                                       .chosen_by = hop.chosen_by,
                                       .headers = {{"Content-Type", entity.content_type},
                                                   {"SOAPAction", '"' + interaction.str() + '"'}},
                                       .body = std::move(entity.body),
                                       .response_limit = node.settings.limits.message_size,
                                       .timeout = node.settings.timeout,
                                       .is_repeatable = repetition == Repetition::Harmless};
    try {
        co_return co_await node.http.send(request);
    } catch (const Error& error) {
        if (error.reason() != Reason::PeerTlsInvalid) {
            throw;
        }
        throw Error(error.reason(),
                    "The TLS certificate of {} is not accepted. Name its CA in mhs.tls_ca.",
                    hop.endpoint.origin())
            .because(error);
    }
}

std::optional<Answer> read_answer(const std::string& party, const net::Response& response) {
    std::optional<Answer> answer;
    try {
        auto package = open_package(response.headers, response.body);
        auto envelope = read_envelope(package.envelope, package.charset);
        answer = {std::move(package), std::move(envelope)};
    } catch (const Error&) {
        // An empty body or a proxy's page leaves only the status to go by.
    }
    if (const auto fault = answer ? fault_in(answer->envelope) : std::nullopt) {
        throw refusal_by(party, *fault);
    }
    // An ErrorList may come with any status. Beside an acknowledgment, a Warning changes nothing.
    if (const auto errors = answer ? errors_in(answer->envelope) : std::nullopt;
        errors && (errors->is_final || !acknowledgment_in(answer->envelope))) {
        throw refusal_by(party, *errors);
    }
    if (response.status < 200 || response.status >= 300) {
        throw refusal_by(party, response);
    }
    return answer;
}

Task<bool> ping(Node& node, const std::string& from, const std::string& to) {
    const auto interaction = signal_named("Ping");
    const auto hop = co_await node.directory.find_binding(to, interaction);
    if (!hop) {
        co_return false;
    }
    const auto id = new_ebxml_id();
    const Header header{.from = from,
                        .to = to,
                        .cpa_id = hop->cpa_id.empty() ? "Ping" : hop->cpa_id,
                        .conversation_id = id,
                        .interaction = interaction,
                        .message_id = id,
                        .timestamp = node.services.clock.now(),
                        .requests = {.sync_reply = true}};
    auto entity = write_package(write_envelope(header));
    auto response =
        co_await post_to(node, *hop, interaction, std::move(entity), Repetition::Harmless);
    // Only the Pong counts, whatever the HTTP status.
    const auto status = std::exchange(response.status, 200);
    const auto answer = read_answer(to, response);
    const auto pong =
        answer && is_ebxml(answer->envelope) ? read_header(answer->envelope) : Header();
    if (!pong.interaction.is(signal_named("Pong")) || pong.ref_to != id) {
        throw Error(Reason::PeerUnavailable, "{} answered a Ping with HTTP {} and no Pong.", to,
                    status);
    }
    co_return true;
}

}  // namespace hisp::mhs
