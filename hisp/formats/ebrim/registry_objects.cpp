#include "hisp/formats/ebrim/registry_objects.h"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "base/ids.h"
#include "base/text.h"

namespace hisp::ebrim {
namespace {

struct Shape {
    /// The names of the allowed attributes and children, each list separated by spaces.
    std::string attributes;
    std::string children;
};

// Returns what ebRIM 3.0's rim.xsd allows in an element.
const Shape& shape_of(const std::string& element) {
    static const auto shapes = [] {
        const std::string attributes = "id home lid objectType status";
        const std::string children =
            "Slot Name Description VersionInfo Classification ExternalIdentifier";
        return std::map<std::string, Shape>{
            {"ExtrinsicObject",
             {attributes + " mimeType isOpaque", children + " ContentVersionInfo"}},
            {"RegistryPackage", {attributes, children}},
            {"Classification",
             {attributes +
                  " classificationScheme classifiedObject classificationNode nodeRepresentation",
              children}},
            {"ExternalIdentifier",
             {attributes + " registryObject identificationScheme value", children}},
            {"Slot", {"name slotType", "ValueList"}},
            {"ValueList", {"", "Value"}},
            {"Value", {}},
            {"Name", {"", "LocalizedString"}},
            {"Description", {"", "LocalizedString"}},
            {"LocalizedString", {"charset value", ""}},
            {"VersionInfo", {"versionName comment", ""}},
            {"ContentVersionInfo", {"versionName comment", ""}},
        };
    }();
    return shapes.at(element);
}

/// Returns the attribute by which a Classification or an ExternalIdentifier names its object, or an
/// empty string for any other element.
std::string link_of(const xml::Element& part) {
    if (part.is(rim, "Classification")) {
        return "classifiedObject";
    }
    return part.is(rim, "ExternalIdentifier") ? "registryObject" : "";
}

/// An element has at most one of each of these.
constexpr std::array<std::string_view, 5> single{"Name", "Description", "VersionInfo",
                                                 "ContentVersionInfo", "ValueList"};

using Parts = std::vector<const xml::Element*>;

xml::Element rebuild(const xml::Element& source, const Parts& beside) {
    const auto& shape = shape_of(source.name);
    xml::Element copy{.namespace_uri = source.namespace_uri,
                      .name = source.name,
                      .text = source.name == "Value" ? source.text : ""};
    for (const auto& [uri, name, value] : source.attributes) {
        if (uri.empty()
                ? std::ranges::count(split(shape.attributes, ' '), name) > 0
                : uri == xml::reserved.uri && name == "lang" && source.name == "LocalizedString") {
            auto& kept = copy.attributes.emplace_back(uri, name, std::string(trim(value))).value;
            if (kept.starts_with("urn:uuid:")) {
                std::erase_if(kept, is_space);
            }
        }
    }
    if (shape.attributes.starts_with("id ") && copy.attribute("id").empty()) {
        copy.set("id", "urn:uuid:" + random_uuid());
    }
    for (const auto name : split(shape.children, ' ')) {
        auto parts = source.all(rim, name);
        std::ranges::copy_if(beside, std::back_inserter(parts),
                             [&](const xml::Element* part) { return part->name == name; });
        std::erase_if(parts, [](const xml::Element* part) {
            return part->name == "Slot" && part->attribute("name").empty();
        });
        if (std::ranges::count(single, name) > 0 && parts.size() > 1) {
            parts.resize(1);
        }
        for (const auto* part : parts) {
            auto& added = copy.add(rebuild(*part, {}));
            if (const auto link = link_of(added); !link.empty()) {
                added.set(link, std::string(copy.attribute("id")));
            }
        }
    }
    if (source.name == "Slot" && copy.children.empty()) {
        copy.add("ValueList");
    }
    return copy;
}

}  // namespace

std::vector<xml::Element> whole_objects(const xml::Element& list) {
    std::map<std::string_view, Parts> beside;
    for (const auto& part : list.children) {
        if (const auto link = link_of(part); !link.empty()) {
            beside[trim(part.attribute(link))].push_back(&part);
        }
    }
    std::vector<xml::Element> objects;
    for (const auto& object : list.children) {
        if (object.is(rim, "ExtrinsicObject") || object.is(rim, "RegistryPackage")) {
            // The parts are moved out, so that several objects with one id cannot multiply them.
            objects.push_back(
                rebuild(object, std::exchange(beside[trim(object.attribute("id"))], {})));
            objects.back().declare(rim);
        }
    }
    return objects;
}

bool has_overlong_text(const xml::Element& object) {
    const auto is_over = [](std::string_view utf8, std::ptrdiff_t limit) {
        return std::ranges::count_if(utf8, [](char c) {
                   return (static_cast<unsigned char>(c) & 0xC0U) != 0x80U;
               }) > limit;
    };
    const std::ptrdiff_t limit = object.name == "LocalizedString" ? 1024 : 256;
    return is_over(object.text, limit) ||
           std::ranges::any_of(
               object.attributes,
               [&](const xml::Attribute& attribute) { return is_over(attribute.value, limit); }) ||
           std::ranges::any_of(object.children, has_overlong_text);
}

std::vector<std::string> values_of(const xml::Element& slot) {
    std::vector<std::string> values;
    for (const auto* value : slot.child(rim, "ValueList").all(rim, "Value")) {
        values.emplace_back(trim(value->text));
    }
    return values;
}

}  // namespace hisp::ebrim
