#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace hisp::xml {

constexpr int max_depth = 90;
constexpr int max_attributes = 256;

/// An element with its namespace resolved. Text beside child elements is joined into `text`.
struct Element {
    std::string namespace_uri;
    std::string name;
    std::vector<std::pair<std::string, std::string>> attributes;
    std::string text;
    std::vector<Element> children;

    bool is(std::string_view uri, std::string_view local_name) const {
        return namespace_uri == uri && name == local_name;
    }

    /// Empty when absent.
    std::string_view attribute(std::string_view attribute_name) const;

    /// Appends a child in this element's namespace. The reference lasts until the next add().
    Element& add(std::string child_name, std::string child_text = {});
    Element& set(std::string attribute_name, std::string value);
};

/// Takes UTF-8, UTF-16 or the declared encoding. Refuses a DOCTYPE and a second root.
Element parse(std::string_view document);

/// A UTF-8 document with only the characters that XML allows.
std::string print(const Element& root);

}  // namespace hisp::xml
