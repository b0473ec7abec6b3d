#include <algorithm>

#include <tinyxml2.h>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "base/xml.h"
#include "base/xml_syntax.h"

namespace hisp::xml {
namespace {

// These limits bound memory and time: each element holds a copy of its namespace URI, and its
// prefix is looked up among all declarations in scope.
constexpr std::size_t max_uri_length = 256;
constexpr std::size_t max_declarations_in_scope = 256;

struct Name {
    std::string uri;
    std::string local;
};

// Namespaces in XML 1.0 3. tinyxml2 checks the characters of a whole name, but not its prefix and
// local part separately.
bool is_part_of_a_name(std::string_view text) {
    return !text.empty() && !contains(text, ":") && !contains("0123456789.-", text.substr(0, 1));
}

/// Resolves a qualified name. The default namespace applies to elements only (Namespaces
/// in XML 1.0 6.2).
Name resolve(std::string_view qualified, const Scope& scope, bool takes_default) {
    if (!contains(qualified, ":")) {
        const auto* uri = takes_default ? scope.resolve("") : nullptr;
        return {uri != nullptr ? *uri : "", std::string(qualified)};
    }
    const auto [prefix, local] = cut(qualified, ':');
    const auto* uri = prefix.empty() ? nullptr : scope.resolve(prefix);
    if (uri == nullptr || uri->empty() || !is_part_of_a_name(local)) {
        throw Error(Reason::MalformedXml, "The prefix of the XML name {} is not declared.",
                    excerpt(qualified));
    }
    return {*uri, std::string(local)};
}

Element read_element(const tinyxml2::XMLElement& source, const std::shared_ptr<const Scope>& outer,
                     std::size_t declarations) {
    Scope own{.outer = outer};
    std::vector<const tinyxml2::XMLAttribute*> attributes;
    for (const auto* item = source.FirstAttribute(); item != nullptr; item = item->Next()) {
        const auto [first, prefix] = cut(item->Name(), ':');
        if (first != "xmlns") {
            attributes.push_back(item);
        } else if (const std::string_view uri = item->Value();
                   (first != item->Name() && !is_part_of_a_name(prefix)) || prefix == "xmlns" ||
                   (uri.empty() && !prefix.empty()) ||
                   (prefix == reserved.prefix) != (uri == reserved.uri)) {
            // Namespaces in XML 1.0 3
            throw Error(Reason::MalformedXml, "The XML binds the prefix {} as it may not.",
                        excerpt(prefix));
        } else if (one_line(uri) != uri) {
            // Printing would replace the control character, and so change the namespace.
            throw Error(Reason::MalformedXml, "The XML namespace {} has a control character.",
                        excerpt(uri));
        } else if (uri.size() > max_uri_length || ++declarations > max_declarations_in_scope) {
            throw Error(Reason::MalformedXml,
                        "The XML is over the limit of {} namespaces at once, of {} bytes each.",
                        max_declarations_in_scope, max_uri_length);
        } else {
            own.uris[std::string(prefix)] = uri;
        }
    }
    Element element{.scope =
                        own.uris.empty() ? outer : std::make_shared<const Scope>(std::move(own))};
    auto name = resolve(source.Name(), *element.scope, true);
    element.namespace_uri = std::move(name.uri);
    element.name = std::move(name.local);
    for (const auto* item : attributes) {
        name = resolve(item->Name(), *element.scope, false);
        if (!name.uri.empty() &&
            std::ranges::any_of(element.attributes, [&](const Attribute& earlier) {
                return earlier.name == name.local && earlier.namespace_uri == name.uri;
            })) {
            throw Error(Reason::MalformedXml, "An XML element has the attribute {} twice.",
                        excerpt(name.local));
        }
        element.attributes.push_back({std::move(name.uri), std::move(name.local), item->Value()});
    }
    for (const auto* node = source.FirstChild(); node != nullptr; node = node->NextSibling()) {
        if (const auto* child = node->ToElement()) {
            element.children.push_back(read_element(*child, element.scope, declarations));
            element.children.back().place = element.text.size();
        } else if (node->ToText() != nullptr) {
            element.text += node->Value();
        }
    }
    return element;
}

}  // namespace

Element parse(std::string_view document, const ParseOptions& reading) {
    const auto utf8 = transcode(document, reading.charset);
    check_syntax(utf8);
    tinyxml2::XMLDocument parsed;
    if (parsed.Parse(utf8.data(), utf8.size()) != tinyxml2::XML_SUCCESS) {
        throw Error(Reason::MalformedXml, "The XML is broken at line {} ({}).",
                    parsed.ErrorLineNum(), parsed.ErrorName());
    }
    const auto* root = parsed.RootElement();
    if (root == nullptr || root->NextSiblingElement() != nullptr) {
        throw Error(Reason::MalformedXml, "The XML must have exactly one root element.");
    }
    Element surroundings;
    surroundings.declare(reserved);
    for (const auto& space : reading.customary) {
        surroundings.declare(space);
    }
    return read_element(*root, surroundings.scope, 0);
}

}  // namespace hisp::xml
