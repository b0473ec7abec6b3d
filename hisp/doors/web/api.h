#pragma once

#include "hisp/admin/console.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/service/services.h"
#include "hisp/doors/http/input.h"
#include "hisp/formats/parts/patients.h"
#include "hisp/formats/xds/summary.h"
#include "net/http_server.h"

/// What every operation of /api/v1 works with. assets/openapi.json describes them.
namespace hisp::web {

using http::Input;

constexpr std::string_view api_root = "/api/v1";

/// What this door shows of other doors and of the server's files. The wiring supplies it.
struct Sources {
    parts::SoapReader read_soap_notification;
    std::function<std::string(const Domain&)> zone_file;
    std::function<certs::Certificates()> tls_certificates;
    /// The Patient that is open in a FHIRcast topic, or null. Empty if there is no hub.
    std::function<Task<boost::json::value>(const core::Caller&, const std::string& topic)>
        current_patient;
};

struct Exchange {
    core::Services& services;
    admin::Console& console;
    /// The public URL of this server.
    const std::string& base;
    const Sources& sources;
    net::Request& request;
    core::Caller caller;
    /// The secret of the caller's session; empty for any other login.
    std::string session;
    /// Decoded, by the names in the route's path.
    std::map<std::string, std::string> path;
    Input input;

    Address address() const { return Address::parse(path.at("address")); }
    Domain domain() const { return Domain::parse(path.at("domain")); }

    /// Whom the audit trail names for a change. It is set once the caller has logged in.
    core::Actor actor;
};

enum class Access { Anybody, User, Admin };

struct Route {
    std::string_view method;
    /// Below the root, with a `{name}` for each segment that varies.
    std::string_view path;
    Access access;
    Task<net::Response> (*serve)(Exchange&);
    /// Those of its query or its body, with spaces between.
    std::string_view fields;
    /// Its body may be a form, and as large as a message.
    bool takes_a_message = false;
    /// What a long poll waits for before it is served. The login is checked again after it.
    Task<> (*wait)(Exchange&) = nullptr;
};

using Routes = std::vector<Route>;

/// Each is defined in the file of its name.
Routes session_routes();
Routes mailbox_routes();
Routes part_routes();
Routes following_routes();
Routes sending_routes();
Routes hosting_routes();
Routes trust_routes();
Routes operation_routes();

const Routes& all_routes();

net::Response json_response(const boost::json::object& body, int status = 200);
net::Response no_content();

/// Answers `{"items": […]}`.
net::Response listing(boost::json::array items);

/// Null for an empty string.
boost::json::value or_null(const std::string& text);

/// Where a mailbox has a message in this API.
std::string href_of(const Address& mailbox, const std::string& serial);

}  // namespace hisp::web
