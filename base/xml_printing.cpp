#include <optional>

#include <tinyxml2.h>

#include "base/unicode.h"
#include "base/xml.h"

namespace hisp::xml {
namespace {

/// Writes one element, declaring the namespaces that the output lacks at that place.
class ElementWriter {
public:
    ElementWriter(const Element& element, const ElementWriter* parent)
        : element_(element), parent_(parent) {
        static const auto top = Element().declare(reserved).declare({}).scope;
        scope_->outer = parent != nullptr ? parent->scope_ : top;
        carry_scope();
    }

    void write(tinyxml2::XMLPrinter& printer, bool compact) {
        const auto name = element_name();
        std::vector<std::pair<std::string, std::string>> attributes;
        attributes.reserve(element_.attributes.size());
        for (const auto& attribute : element_.attributes) {
            attributes.emplace_back(attribute_name(attribute), one_line(attribute.value));
        }
        printer.OpenElement(name.c_str(), compact);
        for (const auto& [prefix, uri] : scope_->uris) {
            printer.PushAttribute((prefix.empty() ? "xmlns" : "xmlns:" + prefix).c_str(),
                                  one_line(uri).c_str());
        }
        for (const auto& [attribute, value] : attributes) {
            printer.PushAttribute(attribute.c_str(), value.c_str());
        }
        const std::string_view text = element_.text;
        std::size_t written = 0;
        const auto write_text_until = [&](std::size_t place) {
            if (const auto end = std::min(place, text.size()); end > written) {
                printer.PushText(printable(text.substr(written, end - written)).c_str());
                written = end;
            }
        };
        for (const auto& child : element_.children) {
            write_text_until(child.place);
            // Indentation would become a part of the text.
            ElementWriter(child, this).write(printer, compact || !text.empty());
        }
        write_text_until(text.size());
        printer.CloseElement(compact);
    }

private:
    void carry_scope() {
        const Scope* carried = parent_ != nullptr ? parent_->element_.scope.get() : nullptr;
        for (const Scope* scope = element_.scope.get(); scope != nullptr && scope != carried;
             scope = scope->outer.get()) {
            scope_->uris.insert(scope->uris.begin(), scope->uris.end());
        }
        std::erase_if(scope_->uris, [&](const auto& binding) {
            const auto* known = scope_->outer->resolve(binding.first);
            return known != nullptr && *known == binding.second;
        });
    }

    std::optional<std::string> prefix_for(const std::string& uri) const {
        for (const Scope* scope = scope_.get(); scope != nullptr && !uri.empty();
             scope = scope->outer.get()) {
            for (const auto& [prefix, bound] : scope->uris) {
                if (!prefix.empty() && bound == uri && *scope_->resolve(prefix) == uri) {
                    return prefix;
                }
            }
        }
        return std::nullopt;
    }

    std::string element_name() {
        const auto& uri = element_.namespace_uri;
        if (*scope_->resolve("") != uri) {
            if (const auto prefix = prefix_for(uri)) {
                return *prefix + ':' + element_.name;
            }
            scope_->uris[""] = uri;
        }
        return element_.name;
    }

    std::string attribute_name(const Attribute& attribute) {
        if (attribute.namespace_uri.empty()) {
            return attribute.name;
        }
        auto prefix = prefix_for(attribute.namespace_uri);
        for (int number = 1; !prefix; ++number) {
            if (const auto unused = 'n' + std::to_string(number);
                scope_->resolve(unused) == nullptr) {
                scope_->uris[unused] = attribute.namespace_uri;
                prefix = unused;
            }
        }
        return *prefix + ':' + attribute.name;
    }

    const Element& element_;
    const ElementWriter* parent_;
    /// The prefixes in scope at this element of the output.
    std::shared_ptr<Scope> scope_ = std::make_shared<Scope>();
};

}  // namespace

std::string print(const Element& root, Layout layout) {
    tinyxml2::XMLPrinter printer(nullptr, layout == Layout::OneLine);
    printer.PushDeclaration(R"(xml version="1.0" encoding="UTF-8")");
    ElementWriter(root, nullptr).write(printer, layout == Layout::OneLine);
    return printer.CStr();
}

}  // namespace hisp::xml
