#include "base/xml.h"

#include <algorithm>

#include "base/crypto.h"
#include "base/text.h"

namespace hisp::xml {

const std::string* Scope::resolve(std::string_view prefix) const {
    for (const Scope* scope = this; scope != nullptr; scope = scope->outer.get()) {
        if (const auto found = scope->uris.find(prefix); found != scope->uris.end()) {
            return &found->second;
        }
    }
    return nullptr;
}

std::string_view Element::attribute(std::string_view local_name, const Namespace& space) const {
    for (const auto& candidate : attributes) {
        if (candidate.name == local_name && candidate.namespace_uri == space.uri) {
            return candidate.value;
        }
    }
    return {};
}

std::vector<const Element*> Element::all(const Namespace& space,
                                         std::string_view local_name) const {
    std::vector<const Element*> found;
    for (const auto& candidate : children) {
        if (candidate.is(space, local_name)) {
            found.push_back(&candidate);
        }
    }
    return found;
}

const Element& Element::child(const Namespace& space, std::string_view local_name) const {
    static const Element nothing;
    const auto found = std::ranges::find_if(
        children, [&](const Element& candidate) { return candidate.is(space, local_name); });
    return found != children.end() ? *found : nothing;
}

std::string Element::token() const {
    return collapse_spaces(text);
}

Element& Element::add(std::string child_name, std::string child_text) {
    return add({.namespace_uri = namespace_uri,
                .name = std::move(child_name),
                .text = std::move(child_text)});
}

Element& Element::add(const Namespace& space, std::string child_name, std::string child_text) {
    return add(element(space, std::move(child_name), std::move(child_text)));
}

Element& Element::add(Element element) {
    return children.emplace_back(std::move(element));
}

Element& Element::set(std::string local_name, std::string value, const Namespace& space) {
    std::erase_if(attributes, [&](const Attribute& old) {
        return old.name == local_name && old.namespace_uri == space.uri;
    });
    attributes.push_back({std::string(space.uri), std::move(local_name), std::move(value)});
    return *this;
}

Element& Element::declare(const Namespace& space) {
    scope = std::make_shared<const Scope>(
        Scope{scope, {{std::string(space.prefix), std::string(space.uri)}}});
    return *this;
}

Element element(const Namespace& space, std::string name, std::string text) {
    Element made{
        .namespace_uri = std::string(space.uri), .name = std::move(name), .text = std::move(text)};
    made.declare(space);
    return made;
}

std::string digest(const Element& root) {
    // No document holds a NUL, so the parts cannot run into each other.
    std::vector<std::string> attributes;
    attributes.reserve(root.attributes.size());
    for (const auto& [uri, name, value] : root.attributes) {
        attributes.push_back(sha256(join({uri, name, value}, {"\0", 1})));
    }
    std::ranges::sort(attributes);
    auto parts = join({root.namespace_uri, root.name, root.token(), sha256(join(attributes, ""))},
                      {"\0", 1});
    for (const auto& child : root.children) {
        parts += digest(child);
    }
    return sha256(parts);
}

}  // namespace hisp::xml
