#pragma once

#include <string>
#include <string_view>
#include <vector>

/// The elements of the FHIR types that we take and give. They are the same in R4 and R4B.
namespace hisp::mhd {

struct Field {
    /// One of a choice has its whole name, such as `valueCode`.
    std::string name;
    std::string type;
    /// The same for all of a choice.
    std::string group;
    bool repeats = false;
    bool is_required = false;
    /// All that it may be, if FHIR fixes that.
    std::vector<std::string> codes;

    bool is_primitive() const { return type.front() >= 'a'; }
    bool is_resource() const { return type == "Resource"; }
};

struct Shape {
    /// In the order of XML.
    std::vector<Field> fields;
    bool is_resource = false;

    /// Null if there is none, as with find_shape().
    const Field* find(std::string_view name) const;
    /// Whether XML has it as an attribute.
    bool is_attribute(const Field& field) const;
};

const Shape* find_shape(std::string_view type);

}  // namespace hisp::mhd
