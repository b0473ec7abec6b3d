#pragma once

#include <map>
#include <optional>
#include <string>

#include "hisp/core/mailstore/records.h"
#include "net/url.h"

/// The URIs of the resource tree, written and read.
namespace hisp::http {

constexpr std::string_view api_root = "/nhin/v1";

namespace media {
constexpr std::string_view atom = "application/atom+xml";
constexpr std::string_view certificate = "application/pkix-cert";
constexpr std::string_view json = "application/json";
constexpr std::string_view message = "message/rfc822";
/// The draft's slip for message/rfc822.
constexpr std::string_view message_822 = "message/822";
}  // namespace media

/// Carries the reason code to callers who get no body.
constexpr std::string_view reason_header = "Hisp-Reason";

/// The URL of a HISP as a person gives it. An /nhin/v1 at its end is dropped.
net::Url server_url(std::string_view text);

std::string certs_path(const Address& address);
std::string messages_path(const Address& address);
std::string message_path(const core::MessageName& name);
std::string status_path(const core::MessageName& name);
/// Outside the draft's tree, as it demands for the URI of an asynchronous update.
std::string operation_path(std::string_view id);

enum class Resource { Certs, Messages, Message, Status, Operation, Health, Metrics };

struct Target {
    Resource resource = Resource::Health;
    /// An id that is not valid is left empty, and so names no message.
    core::MessageName name;
    std::string operation;
    std::map<std::string, std::string> query;

    std::optional<std::string> parameter(const std::string& key) const;
};

/// The path and query of a request.
std::string origin_form(std::string_view target);

/// From a path with its query, or a whole URL. Empty if it names no resource.
std::optional<Target> parse_target(std::string_view text);

/// The path of a request, without a slash at its end.
std::string path_of(std::string_view target);

/// Whose messages URI it is, if it is one.
std::optional<Address> mailbox_in(std::string_view target);

}  // namespace hisp::http
