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

/// One function for each interaction. They parse, call hisp/notify and format.
namespace hisp::fhir {

struct Exchange {
    core::Services& services;
    notify::Broker& broker;
    const net::RequestHead& head;
    core::Caller caller;
    Base base;
    /// From the path; each may be empty.
    std::string type;
    std::string id;
    Address recipient;
    /// Of the query or of a Parameters resource, without those that choose the format.
    std::vector<FormField> parameters;
    /// The body as it came, and its resource.
    notify::Representation original;
    boost::json::value body;
    /// The request, for the audit trail.
    core::Transfer transfer;

    const Domain& domain() const { return caller.require_login().address.domain(); }

    /// A misspelt one must not be passed over. `names` has spaces between them.
    void allow_only(std::string_view names) const;
    /// Whether each parameter of that name has an alternative for which `fits` is true.
    bool admits(std::string_view name, const std::function<bool(const std::string&)>& fits) const;
    std::optional<std::string> parameter(std::string_view name) const;
    std::uint64_t number(std::string_view name, std::uint64_t fallback) const;
    /// The URL of `path` with these parameters, of which `changed` replaces its namesake.
    std::string link(const std::string& path,
                     const std::optional<FormField>& changed = std::nullopt) const;
};

struct Answer {
    /// Null for no body.
    boost::json::value resource;
    int status = 200;
    std::string location;
};

// subscription_operations.cpp
Task<Answer> create_subscription(Exchange& exchange);
Task<Answer> get_subscription(Exchange& exchange);
Task<Answer> update_subscription(Exchange& exchange);
Task<Answer> search_subscriptions(Exchange& exchange);
Task<Answer> get_statuses(Exchange& exchange);
Task<Answer> get_events(Exchange& exchange);

// publishing.cpp
Task<Answer> publish(Exchange& exchange);

// item_operations.cpp
Task<Answer> get_published(Exchange& exchange);
Task<Answer> delete_patient(Exchange& exchange);
Task<Answer> relay(Exchange& exchange);

// capabilities.cpp
Task<Answer> get_capabilities(Exchange& exchange);
Task<Answer> get_topics(Exchange& exchange);

}  // namespace hisp::fhir
