#pragma once

#include <map>
#include <optional>
#include <string>

#include "hisp/core/mailstore/records.h"
#include "net/url.h"

/// This file writes and parses the URIs of the Direct REST resources.
namespace hisp::http {

constexpr std::string_view api_root = "/nhin/v1";

namespace media {
constexpr std::string_view atom = "application/atom+xml";
constexpr std::string_view certificate = "application/pkix-cert";
constexpr std::string_view json = "application/json";
constexpr std::string_view message = "message/rfc822";
/// A misprint of message/rfc822 in the Direct REST specification.
constexpr std::string_view message_822 = "message/822";
}  // namespace media

/// The header that carries the reason code, for callers who get no body.
constexpr std::string_view reason_header = "Hisp-Reason";

/// Parses the URL of a HISP as a person gives it. A trailing /nhin/v1 is dropped.
net::Url server_url(std::string_view text);

std::string certs_path(const Address& address);
std::string messages_path(const Address& address);
std::string message_path(const core::MessageName& name);
std::string status_path(const core::MessageName& name);
/// Returns the path at which an asynchronous status update is polled. The Direct REST specification
/// requires it to be outside its resource tree.
std::string operation_path(std::string_view id);

enum class Resource { Certs, Messages, Message, Status, Operation, Health, Metrics };

struct Target {
    Resource resource = Resource::Health;
    /// The recipient and the message id. An invalid id is left empty, and so names no message.
    core::MessageName name;
    std::string operation;
    std::map<std::string, std::string> query;

    std::optional<std::string> parameter(const std::string& key) const;
};

/// Returns the path and the query of a request target, which may be a whole URL.
std::string origin_form(std::string_view target);

/// Parses a path with its query, or a whole URL. The result is empty if it names no resource.
std::optional<Target> parse_target(std::string_view text);

/// Returns the path of a request target, without a trailing slash.
std::string path_of(std::string_view target);

/// Returns the address whose messages URI `target` is, or nothing for any other URI.
std::optional<Address> mailbox_in(std::string_view target);

}  // namespace hisp::http
