#pragma once

#include "hisp/admin/console.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/service/services.h"
#include "hisp/doors/http/input.h"
#include "hisp/formats/parts/patients.h"
#include "hisp/formats/xds/summary.h"
#include "net/http_server.h"

/// This file has what all operations of /api/v1 share. assets/openapi.json describes the
/// operations.
namespace hisp::web {

using http::Input;

constexpr std::string_view api_root = "/api/v1";

/// The functions by which this door reads from other doors and from the server's files. The wiring
/// supplies them.
struct Sources {
    parts::SoapReader read_soap_notification;
    std::function<std::string(const Domain&)> zone_file;
    std::function<certs::Certificates()> tls_certificates;
    /// Returns the Patient that is open in a FHIRcast topic, or null. It is unset if there is no
    /// hub.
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
    /// The secret of the caller's session. It is empty for any other kind of login.
    std::string session;
    /// The decoded path parameters, by their names in the route's path.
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
    /// The path below /api/v1, with a `{name}` for each segment that varies.
    std::string_view path;
    Access access;
    Task<net::Response> (*serve)(Exchange&);
    /// The names of the fields that the query or the body may have, separated by spaces.
    std::string_view fields;
    /// Whether the body may be a multipart form, and as large as a message.
    bool takes_a_message = false;
    /// The wait of a long poll, which runs before `serve`. The login is checked again after it.
    Task<> (*wait)(Exchange&) = nullptr;
};

using Routes = std::vector<Route>;

/// Each of these is defined in the file of the same name.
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

/// Returns `text` as JSON, or null if it is empty.
boost::json::value or_null(const std::string& text);

/// Returns the path of a mailbox's message in this API.
std::string href_of(const Address& mailbox, const std::string& serial);

}  // namespace hisp::web
