#include "hisp/doors/http/paths.h"

#include "base/text.h"

namespace hisp::http {
namespace {

constexpr std::string_view operations_root = "/operations/";

std::string endpoint_path(const Address& address) {
    return fmt::format("{}/{}/{}", api_root, address.domain().str(),
                       percent_encode(address.local_part()));
}

std::string decoded(std::string_view segment) {
    return percent_decode(segment).value_or("");
}

// The path is split before it is decoded, so that an encoded slash or dot never acts as one.
std::optional<Target> parse_in_tree(std::string_view path) {
    const auto segments = split(path, '/');
    if (segments.size() < 3 || segments.size() > 5) {
        return std::nullopt;
    }
    const auto domain = Domain::try_parse(decoded(segments[0]));
    const auto address =
        domain ? Address::try_parse(decoded(segments[1]) + '@' + domain->str()) : std::nullopt;
    if (!address) {
        return std::nullopt;
    }
    if (segments.size() == 3 && segments[2] == "certs") {
        return Target{Resource::Certs, {*address}};
    }
    if (segments[2] != "messages" || (segments.size() == 5 && segments[4] != "status")) {
        return std::nullopt;
    }
    if (segments.size() == 3) {
        return Target{Resource::Messages, {*address}};
    }
    return Target{segments.size() == 4 ? Resource::Message : Resource::Status,
                  {*address, MessageId::try_parse(decoded(segments[3])).value_or(MessageId())}};
}

std::optional<Target> parse_path(std::string_view path) {
    if (path == "/healthz") {
        return Target{Resource::Health};
    }
    if (path == "/metrics") {
        return Target{Resource::Metrics};
    }
    if (path.starts_with(operations_root)) {
        return Target{.resource = Resource::Operation,
                      .operation = std::string(path.substr(operations_root.size()))};
    }
    return path.starts_with(std::string(api_root) + '/')
               ? parse_in_tree(path.substr(api_root.size() + 1))
               : std::nullopt;
}

}  // namespace

net::Url server_url(std::string_view text) {
    auto url = net::Url::parse_base(text);
    if (url.target.ends_with(api_root)) {
        url.target.resize(url.target.size() - api_root.size());
    }
    return url;
}

std::string certs_path(const Address& address) {
    return endpoint_path(address) + "/certs";
}

std::string messages_path(const Address& address) {
    return endpoint_path(address) + "/messages";
}

std::string message_path(const core::MessageName& name) {
    return messages_path(name.recipient) + '/' + percent_encode(name.id.str(), "@");
}

std::string status_path(const core::MessageName& name) {
    return message_path(name) + "/status";
}

std::string operation_path(std::string_view id) {
    return std::string(operations_root) + std::string(id);
}

std::optional<std::string> Target::parameter(const std::string& key) const {
    const auto found = query.find(key);
    return found != query.end() ? std::optional(found->second) : std::nullopt;
}

// RFC 9112 3.2.2: a server has to accept the absolute form too.
std::string origin_form(std::string_view target) {
    const auto url = target.starts_with('/') ? std::nullopt : net::Url::try_parse(target);
    return url ? url->target : std::string(target);
}

std::optional<Target> parse_target(std::string_view text) {
    const auto whole = origin_form(text);
    const auto [path, query] = cut(whole, '?');
    auto target = parse_path(path);
    if (target && !query.empty()) {
        for (const auto pair : split(query, '&')) {
            target->query[decoded(cut(pair, '=').first)] = decoded(cut(pair, '=').second);
        }
    }
    return target;
}

std::string path_of(std::string_view target) {
    const std::string path(cut(origin_form(target), '?').first);
    return path.substr(0, path.size() - (path.ends_with('/') ? 1 : 0));
}

std::optional<Address> mailbox_in(std::string_view target) {
    const auto parsed = parse_target(target);
    return parsed && parsed->resource == Resource::Messages ? std::optional(parsed->name.recipient)
                                                            : std::nullopt;
}

}  // namespace hisp::http
