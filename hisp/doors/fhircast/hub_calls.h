#pragma once

#include "hisp/core/auth/caller.h"
#include "hisp/doors/fhircast/subscriber.h"

/// Servers talk about the hub in JSON objects on these two channels. A call has an `id` and an
/// `op`, and its answer has the `id` with a `value` or an error. A message about a WebSocket has a
/// `socket`.
namespace hisp::fhircast {

constexpr std::string_view to_the_hub = "hub-call";
constexpr std::string_view from_the_hub = "hub-answer";

boost::json::object call_by(const core::Caller& caller, std::string_view operation);
core::Caller caller_in(JsonView call);

void add_requested(boost::json::object& call, const SubscriptionRequest& requested);
SubscriptionRequest requested_in(JsonView call);

void add_error(boost::json::object& answer, const Error& error);
/// Returns the value of an answer, or throws the error that the answer holds.
boost::json::value value_in(JsonView answer);

}  // namespace hisp::fhircast
