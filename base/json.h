#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <boost/json/value.hpp>

namespace hisp {

/// Reads JSON from outside. A number that is not a small integer keeps its very digits, because in
/// FHIR 1.50 is not 1.5. Such a value is for decimal_text() and print_json() only.
boost::json::value parse_json(std::string_view text);
std::string print_json(const boost::json::value& value);

/// Empty unless `digits` is a JSON number.
std::optional<boost::json::value> json_number(std::string_view digits);
/// Empty unless it is a number.
std::string decimal_text(const boost::json::value& value);

/// Reads a tree of any shape without throwing: what is missing, or of another type, is empty.
/// The tree has to outlive it.
class JsonView {
public:
    JsonView() = default;
    explicit JsonView(const boost::json::value& value) : value_(&value) {}

    bool exists() const { return value_ != nullptr && !value_->is_null(); }
    const boost::json::value& value() const;

    JsonView operator[](std::string_view key) const;
    /// What is no array counts as an array of one.
    std::vector<JsonView> items() const;
    JsonView first() const;
    /// The first item whose member `key` is that text.
    JsonView with(std::string_view key, std::string_view wanted) const;

    std::string text() const;
    /// Also from digits in a string.
    std::optional<std::uint64_t> number() const;

private:
    const boost::json::value* value_ = nullptr;
};

/// Without nulls and empty strings, arrays and objects, at any depth.
boost::json::value without_empties(boost::json::value value);

}  // namespace hisp
