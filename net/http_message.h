#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hisp::net {

class Headers {
public:
    using Field = std::pair<std::string, std::string>;

    Headers() = default;
    Headers(std::initializer_list<Field> fields) : fields_(fields) {}

    void add(std::string name, std::string value) {
        fields_.emplace_back(std::move(name), std::move(value));
    }
    const std::vector<Field>& fields() const { return fields_; }

    /// Returns all values of the field `name`, joined by commas (RFC 9110 5.3).
    std::optional<std::string> find(std::string_view name) const;
    /// Whether the list field `name` has the member `token`, with or without parameters.
    bool has_token(std::string_view name, std::string_view token) const;
    /// Returns the Content-Type in lower case without parameters, or an empty string if
    /// there is none.
    std::string media_type() const;

private:
    std::vector<Field> fields_;
};

struct RequestHead {
    std::string method;
    /// The path and query, still percent-encoded.
    std::string target;
    Headers headers;
};

struct Response {
    int status = 200;
    Headers headers;
    std::string body;

    bool asks_to_retry() const { return status >= 500 || status == 408 || status == 429; }
};

/// Returns the offer that the Accept field prefers, the earlier among equals (RFC 9110 12.5.1).
/// Returns nothing if none is acceptable.
std::optional<std::string_view> negotiate(const Headers& request,
                                          const std::vector<std::string_view>& offers);

}  // namespace hisp::net
