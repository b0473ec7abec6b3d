#include "base/xml.h"

#include <map>

#include <tinyxml2.h>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"

namespace hisp::xml {
namespace {

using namespace std::string_view_literals;

/// The prefixes that one element declares, in front of those of its ancestors.
struct Scope {
    const Scope* outer = nullptr;
    std::map<std::string_view, std::string_view> uris;

    std::string_view resolve(std::string_view prefix) const {
        for (const Scope* scope = this; scope != nullptr; scope = scope->outer) {
            if (const auto found = scope->uris.find(prefix); found != scope->uris.end()) {
                return found->second;
            }
        }
        if (!prefix.empty()) {
            throw Error(Reason::MalformedXml, "The XML prefix {} is not declared.",
                        excerpt(prefix));
        }
        return {};
    }
};

// XML 1.0 appendix F. tinyxml2 itself knows UTF-8 only.
std::string transcode(std::string_view document) {
    if (document.starts_with("<\0"sv)) {
        return to_utf8(document, "utf-16le");
    }
    if (document.starts_with("\0<"sv)) {
        return to_utf8(document, "utf-16be");
    }
    const auto declaration = document.starts_with("<?xml") ? cut(document, '>').first : ""sv;
    const auto quote = declaration.find_first_of("\"'", declaration.find("encoding"));
    if (quote != std::string_view::npos) {
        return to_utf8(document, cut(declaration.substr(quote + 1), declaration[quote]).first);
    }
    return decode_text_file(document);
}

std::string_view after(std::string_view text, std::string_view end_mark) {
    const auto end = text.find(end_mark);
    return end == std::string_view::npos ? ""sv : text.substr(end + end_mark.size());
}

std::string_view after_tag(std::string_view text) {
    for (int attributes = 0; attributes <= max_attributes; ++attributes) {
        const auto at = text.find_first_of("\"'>");
        if (at == std::string_view::npos || text[at] == '>') {
            return after(text, ">");
        }
        text = after(text.substr(at + 1), text.substr(at, 1));
    }
    throw Error(Reason::MalformedXml, "An XML element has more than the limit of {} attributes.",
                max_attributes);
}

// Before tinyxml2 sees it: that would pass a DOCTYPE, and compares each attribute with all others.
void check_markup(std::string_view text) {
    for (text = after(text, "<"); !text.empty(); text = after(text, "<")) {
        if (text.starts_with("!--")) {
            text = after(text.substr(3), "-->");
        } else if (text.starts_with("![CDATA[")) {
            text = after(text, "]]>");
        } else if (text.starts_with('?')) {
            text = after(text.substr(1), "?>");
        } else if (text.starts_with('!')) {
            throw Error(Reason::MalformedXml, "The XML has a DOCTYPE, which is not accepted.");
        } else {
            text = after_tag(text);
        }
    }
}

Element read_element(const tinyxml2::XMLElement& source, const Scope& outer, int depth) {
    if (depth > max_depth) {
        throw Error(Reason::MalformedXml, "The XML is nested deeper than the limit of {}.",
                    max_depth);
    }
    Element element;
    Scope scope{.outer = &outer};
    for (const auto* item = source.FirstAttribute(); item != nullptr; item = item->Next()) {
        if (const auto [first, prefix] = cut(item->Name(), ':'); first == "xmlns") {
            scope.uris[prefix] = item->Value();
        } else {
            element.set(item->Name(), item->Value());
        }
    }
    const auto [first, second] = cut(source.Name(), ':');
    element.name = second.empty() ? first : second;
    element.namespace_uri = scope.resolve(second.empty() ? ""sv : first);

    for (const auto* node = source.FirstChild(); node != nullptr; node = node->NextSibling()) {
        if (const auto* child = node->ToElement()) {
            element.children.push_back(read_element(*child, scope, depth + 1));
        } else if (node->ToText() != nullptr) {
            element.text += node->Value();
        }
    }
    return element;
}

void write_element(tinyxml2::XMLPrinter& printer, const Element& element,
                   std::string_view outer_namespace) {
    printer.OpenElement(element.name.c_str());
    if (element.namespace_uri != outer_namespace) {
        printer.PushAttribute("xmlns", element.namespace_uri.c_str());
    }
    for (const auto& [name, value] : element.attributes) {
        printer.PushAttribute(name.c_str(), one_line(value).c_str());
    }
    if (!element.text.empty()) {
        printer.PushText(printable(element.text).c_str());
    }
    for (const auto& child : element.children) {
        write_element(printer, child, element.namespace_uri);
    }
    printer.CloseElement();
}

}  // namespace

std::string_view Element::attribute(std::string_view attribute_name) const {
    for (const auto& [candidate, value] : attributes) {
        if (candidate == attribute_name) {
            return value;
        }
    }
    return {};
}

Element& Element::add(std::string child_name, std::string child_text) {
    children.push_back({.namespace_uri = namespace_uri,
                        .name = std::move(child_name),
                        .text = std::move(child_text)});
    return children.back();
}

Element& Element::set(std::string attribute_name, std::string value) {
    attributes.emplace_back(std::move(attribute_name), std::move(value));
    return *this;
}

Element parse(std::string_view document) {
    const auto utf8 = transcode(document);
    check_markup(utf8);
    tinyxml2::XMLDocument parsed;
    if (parsed.Parse(utf8.data(), utf8.size()) != tinyxml2::XML_SUCCESS) {
        throw Error(Reason::MalformedXml, "The XML is broken at line {} ({}).",
                    parsed.ErrorLineNum(), parsed.ErrorName());
    }
    const auto* root = parsed.RootElement();
    if (root == nullptr || root->NextSiblingElement() != nullptr) {
        throw Error(Reason::MalformedXml, "The XML must have exactly one root element.");
    }
    return read_element(*root, Scope(), 1);
}

std::string print(const Element& root) {
    tinyxml2::XMLPrinter printer;
    printer.PushDeclaration(R"(xml version="1.0" encoding="UTF-8")");
    write_element(printer, root, {});
    return printer.CStr();
}

}  // namespace hisp::xml
