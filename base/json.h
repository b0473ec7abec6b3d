#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <boost/json/value.hpp>

namespace hisp {

/// Parses untrusted JSON. A number that is not a small integer keeps its exact digits, because in
/// FHIR 1.50 is not 1.5. Only decimal_text() and print_json() can read such a number.
boost::json::value parse_json(std::string_view text);
std::string print_json(const boost::json::value& value);

/// Returns `digits` as a JSON number with those exact digits, or nothing if they are not a number.
std::optional<boost::json::value> json_number(std::string_view digits);
/// Returns the digits of a JSON number, or an empty string if `value` is not a number.
std::string decimal_text(const boost::json::value& value);

/// A view that reads a JSON tree of any shape without throwing. A value that is missing or of
/// another type reads as empty. The tree must outlive the view.
class JsonView {
public:
    JsonView() = default;
    explicit JsonView(const boost::json::value& value) : value_(&value) {}

    bool exists() const { return value_ != nullptr && !value_->is_null(); }
    const boost::json::value& value() const;

    JsonView operator[](std::string_view key) const;
    /// Returns the items of an array. Any other value but null counts as an array of one.
    std::vector<JsonView> items() const;
    JsonView first() const;
    /// Returns the first item whose member `key` is the string `wanted`.
    JsonView with(std::string_view key, std::string_view wanted) const;

    std::string text() const;
    /// Returns the value as an unsigned integer. A string of digits is accepted too.
    std::optional<std::uint64_t> number() const;

private:
    const boost::json::value* value_ = nullptr;
};

/// Removes nulls and empty strings, arrays and objects from `value`, at any depth.
boost::json::value without_empties(boost::json::value value);

}  // namespace hisp
