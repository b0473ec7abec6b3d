#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/form.h"
#include "base/json.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/service/services.h"
#include "hisp/doors/fhir/release.h"
#include "hisp/notify/broker.h"
#include "hisp/notify/callback_client.h"
#include "net/http_message.h"

/// This file has one function for each FHIR interaction. Each parses its request, calls hisp/notify
/// and formats the answer.
namespace hisp::fhir {

struct Exchange {
    core::Services& services;
    notify::Broker& broker;
    const net::RequestHead& head;
    core::Caller caller;
    Base base;
    /// The resource type, the id and the recipient that the path names. Each may be empty.
    std::string type;
    std::string id;
    Address recipient;
    /// The parameters of the query or of a Parameters resource, without `_format` and `_pretty`.
    std::vector<FormField> parameters;
    /// The body as it arrived, and the resource that was parsed from it.
    notify::Representation original;
    boost::json::value body;
    /// The description of the request for the audit trail.
    core::Transfer transfer;

    const Domain& domain() const { return caller.require_login().address.domain(); }

    /// Refuses any parameter that is not among the space-separated `names`, so that a misspelt one
    /// is not silently ignored.
    void allow_only(std::string_view names) const;
    /// Whether `fits` accepts each parameter called `name`, either whole or in one of its
    /// comma-separated alternatives.
    bool admits(std::string_view name, const std::function<bool(const std::string&)>& fits) const;
    std::optional<std::string> parameter(std::string_view name) const;
    std::uint64_t number(std::string_view name, std::uint64_t fallback) const;
    /// Returns the URL of `path` with this request's parameters. `changed` replaces any parameter
    /// of the same name.
    std::string link(const std::string& path,
                     const std::optional<FormField>& changed = std::nullopt) const;
};

struct Answer {
    /// The resource to send, or null for a response without a body.
    boost::json::value resource;
    int status = 200;
    std::string location;
};

// These are defined in subscription_operations.cpp.
Task<Answer> create_subscription(Exchange& exchange);
Task<Answer> get_subscription(Exchange& exchange);
Task<Answer> update_subscription(Exchange& exchange);
Task<Answer> search_subscriptions(Exchange& exchange);
Task<Answer> get_statuses(Exchange& exchange);
Task<Answer> get_events(Exchange& exchange);

// This is defined in publishing.cpp.
Task<Answer> publish(Exchange& exchange);

// These are defined in item_operations.cpp.
Task<Answer> get_published(Exchange& exchange);
Task<Answer> delete_patient(Exchange& exchange);
Task<Answer> relay(Exchange& exchange);

// These are defined in capabilities.cpp.
Task<Answer> get_capabilities(Exchange& exchange);
Task<Answer> get_topics(Exchange& exchange);

}  // namespace hisp::fhir
