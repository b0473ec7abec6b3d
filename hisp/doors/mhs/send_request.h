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
    /// That of the receiver, if the wrapper or the directory tells it.
    std::string to_asid;
};

/// The fields that read_send_request() takes.
constexpr std::string_view send_request_fields =
    "from to asid organisation service action payload payload_base64";

Task<SendRequest> read_send_request(Node& node, const core::Caller& caller,
                                    const http::Input& input, Mode mode);

/// Empty when absent.
std::string identifier_field(const http::Input& input, std::string_view name);

/// ebXML mode. Once the message is on disk, it waits for the first attempt.
Task<net::Response> send_message(Node& node, const core::Caller& caller, http::Input& input,
                                 net::Request& request);

/// Web service mode as caller (2.6.7.1). Nothing is stored or tried again.
Task<net::Response> call_service(Node& node, const core::Caller& caller, http::Input& input);

net::Response json_answer(int status, const boost::json::object& body);

}  // namespace hisp::mhs
