#include "hisp/client/broker_client.h"

#include "base/base64.h"
#include "base/text.h"
#include "hisp/command_line/certificate_options.h"
#include "hisp/command_line/terminal.h"
#include "hisp/core/audit/transfer.h"
#include "hisp/core/service/tls_clients.h"
#include "mime/parameters.h"

namespace hisp::cli {
namespace {

// HISP_PASSWORD and HISP_TOKEN are for one's own HISP, and must not go to another's broker.
void add_login(const Call& call, net::Headers& headers) {
    call.forbid_together("--user", "--token-stdin");
    if (call.has("--user") != call.has("--password-stdin")) {
        throw WrongCall("Give --user and --password-stdin together.");
    }
    if (call.has("--user")) {
        headers.add("Authorization",
                    "Basic " + base64_encode(call.text("--user") + ':' + read_password()));
    } else if (call.has("--token-stdin")) {
        headers.add("Authorization", "Bearer " + one_line(trim(read_password())));
    }
}

xml::Element body_of(const net::Response& response) {
    const bool succeeded = response.status / 100 == 2;
    if (response.status == 401) {
        throw Error(Reason::LoginFailed,
                    "The broker refuses the login. Give --user with --password-stdin, "
                    "--token-stdin or --client-cert.");
    }
    soap::Message answer;
    try {
        const mime::Parameterised type(response.headers.find("Content-Type").value_or(""));
        answer = soap::read(dsub::parse_document(response.body, type.parameter("charset")));
    } catch (const Error&) {
        // A one-way request is answered without an envelope, and so is one that a proxy stops.
    }
    if (const auto fault = soap::describe_fault(answer)) {
        throw Error(Reason::PeerRefused, "The broker refuses. {}", *fault);
    }
    if (!succeeded) {
        throw Error(Reason::PeerRefused, "The broker answers HTTP {}. Check the URL.",
                    response.status);
    }
    return std::move(answer.body);
}

}  // namespace

std::vector<Parameter> with_broker_options(std::vector<Parameter> own) {
    own.insert(own.end(),
               {option("--user", "NAME", "Your login at the broker"),
                flag("--password-stdin", "Read its password from standard input"),
                flag("--token-stdin", "Read a bearer token from standard input"),
                option("--tls-ca", "FILE", "Verify the broker by this CA, not the system's",
                       Presence::Repeated),
                option("--client-cert", "FILE", "Your TLS client certificate"),
                option("--client-key", "FILE", "Its key, unless it is in that file")});
    return own;
}

xml::Element call_broker(const Call& call, soap::Message request, core::Transfer transfer) {
    const auto url = net::Url::try_parse(call.text("URL"));
    if (!url) {
        throw WrongCall(excerpt(call.text("URL")) + " is not an https URL.");
    }
    core::TlsClients tls;
    tls.present(client_credential(call));
    net::OutboundRequest outbound{
        "POST",
        *url,
        tls.trusting(core::to_stored(certificates_of(call, "--tls-ca"))),
        net::ChosenBy::Operator,
        {{"Content-Type", soap::content_type(request.addressing.action)}}};
    add_login(call, outbound.headers);
    request.addressing.message_id = soap::new_message_id();
    request.addressing.to = url->str();
    outbound.body = soap::write(std::move(request));

    // Opened first, so that nothing is sent which cannot be put on record.
    std::optional<Installation> installation;
    if (std::error_code ignored;
        call.has("--dir") ||
        std::filesystem::exists(data_directory(call) / file_names::config, ignored)) {
        installation.emplace(call);
    }
    WebClient client(
        (installation ? installation->config : interpret(parse_overrides(call.all("--set"))))
            .dns_servers);
    transfer.destination = cut(url->str(), '?').first;
    transfer.far_host = url->host;
    const auto record = [&](std::string_view reason) {
        if (installation) {
            installation->change([&](const core::Change& change) {
                if (installation->config.audit.syslog) {
                    core::set_audit_export(change.writer, true);
                }
                change.note(
                    core::Event::BrokerCalled,
                    {.target = url->origin(),
                     .reason = std::string(reason),
                     .detail = std::string(core::transaction_names.of(transfer.transaction)),
                     .transfer = transfer});
            });
        }
    };
    xml::Element body;
    try {
        body = body_of(block_on(client.http.send(outbound)));
    } catch (const Error& error) {
        record(error.code());
        throw;
    }
    record("");
    return body;
}

}  // namespace hisp::cli
