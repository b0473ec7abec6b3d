#pragma once

#include <boost/json/value.hpp>

#include "hisp/client/web_client.h"
#include "hisp/command_line/command.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/doors/http/paths.h"

namespace hisp::client {

/// `own`, followed by the options that say where and as whom to log in.
std::vector<cli::Parameter> with_login_options(std::vector<cli::Parameter> own);

/// What send, inbox, read and status have in common: one user's requests to one HISP.
class RestClient {
public:
    explicit RestClient(const cli::Call& call);

    /// The address in --user, which a token alone does not tell.
    const Address& user() const;

    /// From a message's URL, or from its id and `recipient`, which defaults to the user.
    core::MessageName name_of(const std::string& id_or_url,
                              const std::optional<Address>& recipient) const;

    /// Each throws the server's refusal.
    net::Response get(const std::string& path, std::string_view accept);
    boost::json::value get_json(const std::string& path);
    net::Response send(std::string method, const std::string& path, net::Headers headers,
                       std::string body);

    /// The path of a link that the server gave, which is followed on the URL that we were given.
    static std::string path_of(const std::string& link);

private:
    struct Server {
        net::Url url;
        net::TlsClient tls;
    };
    static Server locate(const cli::Call& call);

    std::optional<Address> user_;
    std::string authorization_;
    Server server_;
    WebClient web_;
};

boost::json::value parse_json(const net::Response& response);

}  // namespace hisp::client
