#include "atom/feed.h"

#include "base/base64.h"
#include "base/error.h"
#include "base/text.h"
#include "base/xml.h"

namespace hisp::atom {
namespace {

constexpr std::string_view atom_namespace = "http://www.w3.org/2005/Atom";

void add_metadata(xml::Element& element, const auto& source) {
    element.add("id", source.id);
    element.add("title", source.title);
    element.add("updated", format_rfc3339(source.updated));
    auto& author = element.add("author");
    author.add("name", source.author);
    author.add("email", source.author);
    for (const Link& link : source.links) {
        element.add("link").set("rel", link.rel).set("href", link.href).set("type", link.type);
    }
}

void add_entry(xml::Element& feed, const Entry& entry) {
    auto& element = feed.add("entry");
    add_metadata(element, entry);
    element.add("published", format_rfc3339(entry.published));
    if (!entry.category.empty()) {
        element.add("category").set("term", entry.category);
    }
    if (!entry.summary.empty()) {
        element.add("summary", entry.summary);
    }
    if (entry.content) {
        element.add("content", base64_encode(entry.content->bytes))
            .set("type", entry.content->type);
    }
}

}  // namespace

std::string write(const Feed& feed) {
    xml::Element root{.namespace_uri = std::string(atom_namespace), .name = "feed"};
    add_metadata(root, feed);
    for (const auto& entry : feed.entries) {
        add_entry(root, entry);
    }
    return xml::print(root);
}

std::vector<std::string> read_contents(std::string_view document, std::string_view type) {
    const auto root = xml::parse(document);
    if (!root.is(atom_namespace, "feed")) {
        throw Error(Reason::MalformedXml, "The document is not an Atom feed.");
    }
    std::vector<std::string> contents;
    for (const auto& entry : root.children) {
        for (const auto& item : entry.children) {
            if (entry.is(atom_namespace, "entry") && item.is(atom_namespace, "content") &&
                equals_ignoring_case(trim(item.attribute("type")), type)) {
                if (auto bytes = base64_decode(item.text)) {
                    contents.push_back(std::move(*bytes));
                }
            }
        }
    }
    return contents;
}

}  // namespace hisp::atom
