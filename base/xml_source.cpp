#include "base/text.h"
#include "base/xml.h"
#include "base/xml_syntax.h"

namespace hisp::xml {
namespace {

/// Returns the parent of `wanted`, and adds to `before` the number of elements that start earlier.
const Element* find_parent(const Element& element, const Element& wanted, int& before) {
    ++before;
    for (const auto& child : element.children) {
        if (const auto* parent =
                &child == &wanted ? &element : find_parent(child, wanted, before)) {
            return parent;
        }
    }
    return nullptr;
}

std::string as_attribute_value(std::string_view text) {
    std::string value = "\"";
    for (const char c : text) {
        value += contains("&<\"", {&c, 1}) ? "&#" + std::to_string(c) + ';' : std::string(1, c);
    }
    return value + '"';
}

}  // namespace

std::string source_of(const Element& wanted, const Element& root, std::string_view document,
                      std::string_view charset) {
    int number = 0;
    const auto* parent = find_parent(root, wanted, number);
    std::string source(
        locate_element(transcode(document, charset), parent != nullptr ? number : 0));
    if (parent == nullptr) {
        return source;
    }
    std::map<std::string, std::string> inherited;
    for (const auto* scope = parent->scope.get(); scope != nullptr; scope = scope->outer.get()) {
        inherited.insert(scope->uris.begin(), scope->uris.end());
    }
    std::string declarations;
    for (const auto& [prefix, uri] : inherited) {
        const bool is_its_own =
            wanted.scope != parent->scope && wanted.scope->uris.contains(prefix);
        // A value may use a prefix too, so the whole source is searched, not only the names.
        if (!is_its_own && !uri.empty() && prefix != reserved.prefix &&
            (prefix.empty() || contains(source, prefix + ':'))) {
            declarations +=
                (prefix.empty() ? " xmlns" : " xmlns:" + prefix) + '=' + as_attribute_value(uri);
        }
    }
    return source.insert(source.find_first_of(" \t\r\n/>"), declarations);
}

}  // namespace hisp::xml
