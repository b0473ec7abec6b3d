#pragma once

#include <boost/json/value.hpp>

#include "hisp/client/web_client.h"
#include "hisp/command_line/command.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/doors/http/paths.h"

namespace hisp::client {

/// Returns `own`, followed by the options that say where and as whom to log in.
std::vector<cli::Parameter> with_login_options(std::vector<cli::Parameter> own);

/// Makes one user's requests to one HISP, for commands such as send, inbox, read and status.
class RestClient {
public:
    explicit RestClient(const cli::Call& call);

    /// Returns the address in --user or HISP_USER. Throws without one, since a token names no user.
    const Address& user() const;

    /// Names a message by its URL, or by its id and `recipient`, which defaults to the user.
    core::MessageName name_of(const std::string& id_or_url,
                              const std::optional<Address>& recipient) const;

    /// Each of these throws if the server refuses the request.
    net::Response get(const std::string& path, std::string_view accept);
    boost::json::value get_json(const std::string& path);
    net::Response send(std::string method, const std::string& path, net::Headers headers,
                       std::string body);

    /// Returns the path of a link from the server, so that it is followed at the URL that the user
    /// gave.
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
