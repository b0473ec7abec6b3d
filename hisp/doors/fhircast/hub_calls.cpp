#include "hisp/doors/fhircast/hub_calls.h"

#include "hisp/core/records/codec.h"
#include "hisp/core/registry/records.h"

namespace hisp::fhircast {

boost::json::object call_by(const core::Caller& caller, std::string_view operation) {
    return {{"op", operation},
            {"account", core::Codec<core::Account>::encode(caller.require_login())},
            {"client", caller.client},
            {"token", caller.token ? core::Codec<core::Token>::encode(*caller.token) : ""}};
}

core::Caller caller_in(JsonView call) {
    const auto token = call["token"].text();
    return {core::Codec<core::Account>::decode(call["account"].text()), call["client"].text(),
            token.empty() ? std::nullopt : std::optional(core::Codec<core::Token>::decode(token))};
}

void add_requested(boost::json::object& call, const SubscriptionRequest& requested) {
    call["topic"] = requested.topic;
    call["events"] = requested.events.str();
    call["name"] = requested.name;
    if (requested.lease) {
        call["lease"] = requested.lease->count();
    }
}

SubscriptionRequest requested_in(JsonView call) {
    const auto lease = call["lease"].number();
    return {call["topic"].text(), EventSet(call["events"].text()),
            lease ? std::optional(Duration(*lease)) : std::nullopt, call["name"].text()};
}

void add_error(boost::json::object& answer, const Error& error) {
    answer["reason"] = error.code();
    answer["detail"] = error.detail();
}

boost::json::value value_in(JsonView answer) {
    if (const auto code = answer["reason"].text(); !code.empty()) {
        throw Error(reason_codes.find(code).value_or(Reason::Internal), "{}",
                    answer["detail"].text());
    }
    return answer["value"].value();
}

}  // namespace hisp::fhircast
