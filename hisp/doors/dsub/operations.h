#pragma once

#include "hisp/core/audit/records.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/service/services.h"
#include "hisp/doors/dsub/vocabulary.h"
#include "hisp/notify/broker.h"
#include "hisp/notify/callback_client.h"
#include "net/http_message.h"

/// This file has one function for each SOAP operation. Each parses its request, calls hisp/notify
/// and formats the answer.
namespace hisp::dsub {

struct Exchange {
    core::Services& services;
    notify::Broker& broker;
    /// The public URL of this server.
    const std::string& base;
    /// The recipient of a relayed Notify and the id of a subscription, if the path names them.
    Address recipient;
    std::string subscription;
    core::Caller caller;
    notify::Representation original;
    soap::Message request;
    /// The description of the request for the audit trail.
    core::Transfer transfer;
};

Task<net::Response> subscribe(Exchange& exchange);
Task<net::Response> unsubscribe(Exchange& exchange);
Task<net::Response> publish(Exchange& exchange);
Task<net::Response> relay(Exchange& exchange);

/// Puts `answer` into `response`, as the reply to `request`.
net::Response with_reply(net::Response response, soap::Message answer,
                         const soap::Message& request);

}  // namespace hisp::dsub
