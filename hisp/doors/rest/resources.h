#pragma once

#include "hisp/core/auth/caller.h"
#include "hisp/core/service/services.h"
#include "hisp/doors/http/paths.h"
#include "net/http_server.h"

/// This file has one function for each method of each resource. Each parses its request, calls the
/// core and formats the answer.
namespace hisp::rest {

struct Exchange {
    core::Services& services;
    /// The public URL of this server.
    const std::string& base;
    net::Request& request;
    http::Target target;
    core::Caller caller;
    /// The headers to add to the response, even if it is a refusal.
    net::Headers extra_headers;
    /// The sender that an anonymous message claims, for the record of a refusal.
    std::optional<Address> claimed_sender;
};

Task<net::Response> get_certs(Exchange& exchange);
Task<net::Response> get_messages(Exchange& exchange);
Task<net::Response> post_message(Exchange& exchange);
Task<net::Response> get_message(Exchange& exchange);
Task<net::Response> get_status(Exchange& exchange);
Task<net::Response> put_status(Exchange& exchange);
Task<net::Response> get_operation(Exchange& exchange);
Task<net::Response> get_health(Exchange& exchange);
Task<net::Response> get_metrics(Exchange& exchange);

}  // namespace hisp::rest
