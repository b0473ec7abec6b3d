#include "hisp/client/rest_client.h"

#include <boost/json/parse.hpp>

#include "base/base64.h"
#include "base/text.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/config/config.h"
#include "hisp/config/tls_files.h"

namespace hisp::client {
namespace {

constexpr std::size_t max_response = std::size_t{2} << 30U;

std::optional<std::string> given(const cli::Call& call, const std::string& name,
                                 const char* variable) {
    return call.has(name) ? call.text(name) : cli::environment(variable);
}

std::optional<Address> user_of(const cli::Call& call) {
    const auto user = given(call, "--user", "HISP_USER");
    return user ? std::optional(Address::parse(*user)) : std::nullopt;
}

const Address& require_user(const std::optional<Address>& user) {
    if (!user) {
        throw cli::WrongCall("Say who you are with --user ADDRESS or HISP_USER.");
    }
    return *user;
}

std::string authorization_for(const std::optional<Address>& user) {
    if (const auto token = cli::environment("HISP_TOKEN")) {
        return "Bearer " + one_line(trim(*token));
    }
    if (const auto password = cli::environment("HISP_PASSWORD")) {
        return "Basic " + base64_encode(require_user(user).str() + ':' + *password);
    }
    throw cli::WrongCall("Put your password in HISP_PASSWORD, or a token in HISP_TOKEN.");
}

Error refusal_in(const net::Response& response) {
    boost::json::error_code ignored;
    const auto detail = cli::text_of(boost::json::parse(response.body, ignored), "detail");
    const auto reason = reason_codes.find(response.headers.find(http::reason_header).value_or(""))
                            .value_or(Reason::PeerRefused);
    if (!detail.empty()) {
        return Error(reason, "{}", detail).with_peer_status(response.status);
    }
    switch (response.status) {
        case 401:
            return {Reason::LoginFailed,
                    "The login was refused. Check --user, HISP_PASSWORD or HISP_TOKEN, and whether "
                    "the account needs --client-cert."};
        case 429:
            return {Reason::Throttled,
                    "Too many logins have failed. Wait half a minute and try again."};
        default:
            return {reason, "The server answers HTTP {}. Check that --url is a HISP.",
                    response.status};
    }
}

}  // namespace

std::vector<cli::Parameter> with_login_options(std::vector<cli::Parameter> own) {
    own.insert(
        own.end(),
        {cli::option("--url", "URL",
                     "Your HISP (default: HISP_URL, or that of the data directory)"),
         cli::option("--user", "ADDRESS",
                     "Who you are (default: HISP_USER), with HISP_PASSWORD or HISP_TOKEN"),
         cli::option("--tls-ca", "FILE",
                     "The CA of its TLS certificate (default: HISP_TLS_CA, or the system's)"),
         cli::option("--client-cert", "FILE", "Your TLS client certificate"),
         cli::option("--client-key", "FILE", "Its key, unless it is in that file")});
    return own;
}

RestClient::RestClient(const cli::Call& call)
    : user_(user_of(call)),
      authorization_(authorization_for(user_)),
      server_(locate(call)),
      web_(config::interpret(cli::overrides_of(call)).dns_servers) {}

RestClient::Server RestClient::locate(const cli::Call& call) {
    auto url = given(call, "--url", "HISP_URL");
    std::vector<std::filesystem::path> root_files;
    if (const auto file = given(call, "--tls-ca", "HISP_TLS_CA")) {
        root_files = {*file};
    }
    if (!url) {
        const auto directory = cli::data_directory(call);
        if (std::error_code ignored;
            !std::filesystem::exists(directory / config::file_names::config, ignored)) {
            throw cli::WrongCall("Name your HISP with --url URL or HISP_URL.");
        }
        const auto config = cli::load_config(call);
        url = config.url ? config.url->str() : "https://" + config.listen.str();
        if (root_files.empty()) {
            // The server's own certificate serves as a root, in case another CA issued it.
            root_files = {directory / config::file_names::authority,
                          directory / config.tls_certificates.at(0)};
        }
    }
    std::vector<std::string> roots;
    for (const auto& file : root_files) {
        std::ranges::transform(certs::read_certificates(file), std::back_inserter(roots),
                               &certs::Certificate::der);
    }
    return {http::server_url(*url), net::TlsClient(roots, client_credential(call))};
}

const Address& RestClient::user() const {
    return require_user(user_);
}

core::MessageName RestClient::name_of(const std::string& id_or_url,
                                      const std::optional<Address>& recipient) const {
    if (const auto target = http::parse_target(path_of(id_or_url));
        target && target->name.id != MessageId()) {
        return target->name;
    }
    const auto id = id_or_url.starts_with('<') ? MessageId::from_field(id_or_url)
                                               : MessageId::try_parse(id_or_url);
    if (!id) {
        throw cli::WrongCall(
            excerpt(id_or_url) +
            " is neither the id nor the URL of a message. Copy one from `hisp inbox`.");
    }
    return {recipient ? *recipient : user(), *id};
}

net::Response RestClient::get(const std::string& path, std::string_view accept) {
    return send("GET", path, {{"Accept", std::string(accept)}}, "");
}

boost::json::value RestClient::get_json(const std::string& path) {
    return parse_json(get(path, http::media::json));
}

net::Response RestClient::send(std::string method, const std::string& path, net::Headers headers,
                               std::string body) {
    headers.add("Authorization", authorization_);
    const net::OutboundRequest request{std::move(method),  server_.url.appending(path),
                                       server_.tls,        net::ChosenBy::Operator,
                                       std::move(headers), std::move(body),
                                       max_response};
    auto response = block_on(web_.http.send(request));
    if (response.status >= 300) {
        throw refusal_in(response);
    }
    return response;
}

std::string RestClient::path_of(const std::string& link) {
    return link.substr(std::min(link.find(std::string(http::api_root) + '/'), link.size()));
}

boost::json::value parse_json(const net::Response& response) {
    boost::json::error_code error;
    auto parsed = boost::json::parse(response.body, error);
    if (!parsed.is_object()) {
        throw Error(Reason::PeerUnavailable,
                    "The server's answer is not JSON. Check that --url is a hisp server.");
    }
    return parsed;
}

}  // namespace hisp::client
