#pragma once

#include <string>
#include <string_view>
#include <vector>

/// This file lists the elements of the FHIR types that we read and write. They are the same in R4
/// and R4B.
namespace hisp::mhd {

struct Field {
    /// The element's name. An alternative of a choice has its full name, such as `valueCode`.
    std::string name;
    std::string type;
    /// The name that all alternatives of a choice share, such as `value`.
    std::string group;
    bool repeats = false;
    bool is_required = false;
    /// The allowed codes, if FHIR fixes them.
    std::vector<std::string> codes;

    bool is_primitive() const { return type.front() >= 'a'; }
    bool is_resource() const { return type == "Resource"; }
};

struct Shape {
    /// The type's elements, in the order that XML requires.
    std::vector<Field> fields;
    bool is_resource = false;

    /// Finds an element by name. Returns null if the type has no such element.
    const Field* find(std::string_view name) const;
    /// Whether FHIR's XML writes `field` as an attribute.
    bool is_attribute(const Field& field) const;
};

const Shape* find_shape(std::string_view type);

}  // namespace hisp::mhd
