#include "hisp/client/broker_client.h"

#include "base/base64.h"
#include "base/text.h"
#include "hisp/command_line/certificate_options.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/config/config.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/audit/export_list.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/notify/audit_events.h"
#include "mime/parameters.h"
#include "net/tls_clients.h"

namespace hisp::client {
namespace {

// Adds the login from the call's options. HISP_PASSWORD and HISP_TOKEN are not used, because they
// are for one's own HISP and must not go to another's broker.
void add_login(const cli::Call& call, net::Headers& headers) {
    call.forbid_together("--user", "--token-stdin");
    if (call.has("--user") != call.has("--password-stdin")) {
        throw cli::WrongCall("Give --user and --password-stdin together.");
    }
    if (call.has("--user")) {
        headers.add("Authorization",
                    "Basic " + base64_encode(call.text("--user") + ':' + cli::read_password()));
    } else if (call.has("--token-stdin")) {
        headers.add("Authorization", "Bearer " + one_line(trim(cli::read_password())));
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

std::vector<cli::Parameter> with_broker_options(std::vector<cli::Parameter> own) {
    own.insert(own.end(),
               {cli::option("--user", "NAME", "Your login at the broker"),
                cli::flag("--password-stdin", "Read its password from standard input"),
                cli::flag("--token-stdin", "Read a bearer token from standard input"),
                cli::option("--tls-ca", "FILE", "Verify the broker by this CA, not the system's",
                            cli::Presence::Repeated),
                cli::option("--client-cert", "FILE", "Your TLS client certificate"),
                cli::option("--client-key", "FILE", "Its key, unless it is in that file")});
    return own;
}

xml::Element call_broker(const cli::Call& call, soap::Message request, core::Transfer transfer) {
    const auto url = net::Url::try_parse(call.text("URL"));
    if (!url) {
        throw cli::WrongCall(excerpt(call.text("URL")) + " is not an https URL.");
    }
    net::TlsClients tls;
    tls.present(client_credential(call));
    net::OutboundRequest outbound{
        "POST",
        *url,
        tls.trusting(core::to_stored(cli::certificates_of(call, "--tls-ca"))),
        net::ChosenBy::Operator,
        {{"Content-Type", soap::content_type(request.addressing.action)}}};
    add_login(call, outbound.headers);
    request.addressing.message_id = soap::new_message_id();
    request.addressing.to = url->str();
    outbound.body = soap::write(std::move(request));

    // The data directory is opened first, so that nothing is sent that cannot be audited.
    std::optional<config::Installation> installation;
    if (std::error_code ignored;
        call.has("--dir") ||
        std::filesystem::exists(cli::data_directory(call) / config::file_names::config, ignored)) {
        installation.emplace(cli::data_directory(call), cli::load_config(call));
    }
    WebClient client(
        (installation ? installation->config : config::interpret(cli::overrides_of(call)))
            .dns_servers);
    transfer.destination = cut(url->str(), '?').first;
    transfer.far_host = url->host;
    const auto record = [&](std::string_view reason) {
        if (installation) {
            installation->change([&](const core::Change& change) {
                if (installation->config.audit.syslog) {
                    core::set_audit_export(change.writer, true);
                }
                change.note(notify::events::broker_called, {.target = url->origin(),
                                                            .reason = std::string(reason),
                                                            .detail = transfer.kind.str(),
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

}  // namespace hisp::client
