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

/// With the prefix that we write for it. What is read may have any.
struct Namespace {
    std::string_view prefix;
    std::string_view uri;
};

constexpr Namespace reserved{"xml", "http://www.w3.org/XML/1998/namespace"};

/// The prefixes that one element declares, in front of those of its ancestors.
struct Scope {
    std::shared_ptr<const Scope> outer;
    std::map<std::string, std::string, std::less<>> uris;

    /// Null if it is not declared.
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
    /// It goes with a copy, because text and values may use these prefixes.
    std::shared_ptr<const Scope> scope;
    /// How much of its parent's text comes before it; all, unless it was read.
    std::size_t place = std::string::npos;

    bool is(std::string_view uri, std::string_view local_name) const {
        return namespace_uri == uri && name == local_name;
    }
    bool is(const Namespace& space, std::string_view local_name) const {
        return is(space.uri, local_name);
    }

    /// Empty when absent.
    std::string_view attribute(std::string_view local_name, const Namespace& space = {}) const;

    std::vector<const Element*> all(const Namespace& space, std::string_view local_name) const;
    /// The first such child. Where there is none it is an element without a name, which has
    /// nothing, so that calls can be chained.
    const Element& child(const Namespace& space, std::string_view local_name) const;
    bool exists() const { return !name.empty(); }
    /// `text` as a token of XML Schema: with its white space collapsed.
    std::string token() const;

    /// Each appends a child, by default in this element's namespace. The reference lasts until the
    /// next add().
    Element& add(std::string child_name, std::string child_text = {});
    Element& add(const Namespace& space, std::string child_name, std::string child_text = {});
    Element& add(Element element);

    Element& set(std::string local_name, std::string value, const Namespace& space = {});
    Element& declare(const Namespace& space);
};

Element element(const Namespace& space, std::string name, std::string text = {});

struct Reading {
    /// From the Content-Type that it came with.
    std::string charset;
    /// Prefixes that it may use without declaring them.
    std::vector<Namespace> customary;
};

/// Takes UTF-8, UTF-16 or the encoding that is named. Refuses a DOCTYPE, and what is not
/// well-formed.
Element parse(std::string_view document, const Reading& reading = {});

/// In UTF-8, `wanted` as it is written in the document that gave `root`. Its start tag gains the
/// declarations from around it that it uses.
std::string source_of(const Element& wanted, const Element& root, std::string_view document,
                      std::string_view charset);

enum class Layout { Indented, OneLine };

/// A UTF-8 document with only the characters that XML allows.
std::string print(const Element& root, Layout layout = Layout::Indented);

/// The same for elements that differ only in encoding, prefixes, white space and the order of
/// attributes.
std::string digest(const Element& root);

}  // namespace hisp::xml
