#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace hisp::xml {

constexpr int max_depth = 90;
constexpr int max_attributes = 256;
constexpr int max_elements = 200'000;

/// An XML namespace, with the prefix that we write for it. A parsed document may use any prefix.
struct Namespace {
    std::string_view prefix;
    std::string_view uri;
};

constexpr Namespace reserved{"xml", "http://www.w3.org/XML/1998/namespace"};

/// The namespace prefixes that one element declares. They hide those of its ancestors.
struct Scope {
    std::shared_ptr<const Scope> outer;
    std::map<std::string, std::string, std::less<>> uris;

    /// Returns the URI that `prefix` is bound to, or null if it is not declared.
    const std::string* resolve(std::string_view prefix) const;
};

struct Attribute {
    std::string namespace_uri;
    std::string name;
    std::string value;
};

/// An element with its namespace resolved. Text beside child elements is joined into `text`.
struct Element {
    std::string namespace_uri;
    std::string name;
    std::vector<Attribute> attributes;
    std::string text;
    std::vector<Element> children;
    /// The prefixes in scope. A copy of the element keeps them, because its text and attribute
    /// values may use them.
    std::shared_ptr<const Scope> scope;
    /// The element's offset in its parent's text. Unless it was parsed, it follows all that text.
    std::size_t place = std::string::npos;

    bool is(std::string_view uri, std::string_view local_name) const {
        return namespace_uri == uri && name == local_name;
    }
    bool is(const Namespace& space, std::string_view local_name) const {
        return is(space.uri, local_name);
    }

    /// Returns the value of an attribute, or an empty string if it is absent.
    std::string_view attribute(std::string_view local_name, const Namespace& space = {}) const;

    std::vector<const Element*> all(const Namespace& space, std::string_view local_name) const;
    /// Returns the first child of that name. If there is none, returns an empty element without a
    /// name, so that calls can be chained.
    const Element& child(const Namespace& space, std::string_view local_name) const;
    bool exists() const { return !name.empty(); }
    /// Returns `text` with its white space collapsed, as for a token of XML Schema.
    std::string token() const;

    /// Appends a child, by default in this element's namespace. The returned reference is valid
    /// until the next add().
    Element& add(std::string child_name, std::string child_text = {});
    Element& add(const Namespace& space, std::string child_name, std::string child_text = {});
    Element& add(Element element);

    Element& set(std::string local_name, std::string value, const Namespace& space = {});
    Element& declare(const Namespace& space);
};

Element element(const Namespace& space, std::string name, std::string text = {});

struct ParseOptions {
    /// The charset parameter of the Content-Type that the document came with.
    std::string charset;
    /// The prefixes that the document may use without declaring them.
    std::vector<Namespace> customary;
};

/// Parses a document in UTF-8, UTF-16 or the encoding that it or its charset names. Refuses a
/// DOCTYPE, and XML that is not well-formed.
Element parse(std::string_view document, const ParseOptions& reading = {});

/// Returns the source text of `wanted` in UTF-8, from the `document` that was parsed into `root`.
/// Its start tag gains the inherited namespace declarations that it uses.
std::string source_of(const Element& wanted, const Element& root, std::string_view document,
                      std::string_view charset);

enum class Layout { Indented, OneLine };

/// Serialises `root` as a UTF-8 document with only the characters that XML allows.
std::string print(const Element& root, Layout layout = Layout::Indented);

/// Returns a hash of `root` that is equal for elements that differ only in encoding, prefixes,
/// white space and the order of attributes.
std::string digest(const Element& root);

}  // namespace hisp::xml
