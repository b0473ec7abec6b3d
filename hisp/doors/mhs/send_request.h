#pragma once

#include "hisp/core/auth/caller.h"
#include "hisp/doors/http/input.h"
#include "hisp/doors/mhs/hl7.h"
#include "hisp/doors/mhs/node.h"
#include "net/http_server.h"

namespace hisp::mhs {

/// What a user's JSON asks us to send, with its parties and its contract found.
struct SendRequest {
    Party from;
    Contract contract;
    mime::Attachment payload;
    Wrapper wrapper;
    /// The receiver's ASID, if the HL7 wrapper or the directory gives one.
    std::string to_asid;
};

/// The fields that read_send_request() takes.
constexpr std::string_view send_request_fields =
    "from to asid organisation service action payload payload_base64";

Task<SendRequest> read_send_request(Node& node, const core::Caller& caller,
                                    const http::Input& input, Mode mode);

/// Returns a field that must be a valid identifier, or an empty string if the field is absent.
std::string identifier_field(const http::Input& input, std::string_view name);

/// Sends a user's message in ebXML mode. It stores the message and then waits for the first
/// attempt, unless the caller prefers respond-async.
Task<net::Response> send_message(Node& node, const core::Caller& caller, http::Input& input,
                                 net::Request& request);

/// Calls another node in web service mode (MHS 2.6.7.1). The call is not stored or retried.
Task<net::Response> call_service(Node& node, const core::Caller& caller, http::Input& input);

net::Response json_answer(int status, const boost::json::object& body);

}  // namespace hisp::mhs
