#include "hisp/formats/mhd/xml_form.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/formats/mhd/primitives.h"
#include "hisp/formats/mhd/shapes.h"

namespace hisp::mhd {
namespace {

namespace json = boost::json;

constexpr xml::Namespace fhir{"", "http://hl7.org/fhir"};

void read_fields(const xml::Element& element, const Shape& shape, json::object& object,
                 Unknown unknown);
void write_fields(JsonView object, const Shape& shape, xml::Element& element);

/// Reads a primitive. A value of the wrong type stays a string, for check_resource() to report.
json::value read_primitive(const xml::Element& element, const Field& field) {
    if (field.type == "xhtml") {
        const auto printed = xml::print(element, xml::Layout::OneLine);
        return json::string(cut(printed, '>').second);
    }
    const auto text = element.attribute("value");
    const auto type = json_type_of(field.type);
    if (type == JsonType::Boolean && is_valid(field.type, text)) {
        return text == "true";
    }
    const auto number = type == JsonType::Number ? json_number(text) : std::nullopt;
    return text.empty() ? json::value() : number.value_or(json::string(text));
}

json::value read_complex(const xml::Element& element, std::string_view type, Unknown unknown) {
    if (type == "Resource") {
        return element.children.size() == 1 ? from_xml(element.children.front(), unknown)
                                            : json::value(false);
    }
    json::object object;
    read_fields(element, *find_shape(type), object, unknown);
    return object.empty() ? json::value() : json::value(std::move(object));
}

/// Stores the values of a field. One that repeats although it may not becomes an array, for
/// check_resource() to report.
void put(json::object& object, const std::string& name, const Field& field, json::array values) {
    if (std::ranges::any_of(values, [](const json::value& value) { return !value.is_null(); })) {
        object[name] = field.repeats || values.size() > 1 ? json::value(std::move(values))
                                                          : std::move(values.front());
    }
}

void refuse_the_unknown(const xml::Element& element, const Shape& shape) {
    if (!trim(element.text).empty()) {
        throw Error(Reason::InvalidResource, "{} has text. FHIR has that in the attribute value.",
                    excerpt(element.name));
    }
    for (const auto& child : element.children) {
        const auto* field = shape.find(child.name);
        if (field == nullptr || shape.is_attribute(*field) ||
            child.namespace_uri != (field->type == "xhtml" ? xhtml : fhir).uri) {
            throw Error(Reason::InvalidResource,
                        "{} has the element {}, which this broker does not know.",
                        excerpt(element.name), excerpt(child.name));
        }
    }
}

void read_fields(const xml::Element& element, const Shape& shape, json::object& object,
                 Unknown unknown) {
    if (unknown == Unknown::Refuse) {
        refuse_the_unknown(element, shape);
    }
    for (const auto& field : shape.fields) {
        if (shape.is_attribute(field)) {
            if (const auto value = element.attribute(field.name); !value.empty()) {
                object[field.name] = value;
            }
            continue;
        }
        const bool is_narrative = field.type == "xhtml";
        json::array values;
        json::array twins;
        for (const auto* child : element.all(is_narrative ? xhtml : fhir, field.name)) {
            values.push_back(field.is_primitive() ? read_primitive(*child, field)
                                                  : read_complex(*child, field.type, unknown));
            twins.push_back(field.is_primitive() && !is_narrative
                                ? read_complex(*child, "Element", unknown)
                                : json::value());
        }
        put(object, field.name, field, std::move(values));
        put(object, '_' + field.name, field, std::move(twins));
    }
}

void write_item(JsonView value, JsonView twin, const Field& field, xml::Element& parent) {
    if (field.type == "xhtml") {
        parent.add(xml::parse(value.text(), {.charset = "utf-8"})).place = std::string::npos;
        return;
    }
    auto& element = parent.add(field.name);
    if (field.is_resource()) {
        element.add(to_xml(value));
    } else if (!field.is_primitive()) {
        write_fields(value, *find_shape(field.type), element);
    } else {
        write_fields(twin, *find_shape("Element"), element);
        if (value.exists()) {
            element.set("value", json_type_of(field.type) == JsonType::String
                                     ? value.text()
                                     : print_json(value.value()));
        }
    }
}

void write_fields(JsonView object, const Shape& shape, xml::Element& element) {
    for (const auto& field : shape.fields) {
        auto values = object[field.name].items();
        auto twins = object['_' + field.name].items();
        values.resize(std::max(values.size(), twins.size()));
        twins.resize(values.size());
        for (std::size_t at = 0; at < values.size(); ++at) {
            if (shape.is_attribute(field)) {
                element.set(field.name, values[at].text());
            } else {
                write_item(values[at], twins[at], field, element);
            }
        }
    }
}

}  // namespace

json::value from_xml(const xml::Element& resource, Unknown unknown) {
    if (resource.namespace_uri != fhir.uri) {
        throw Error(Reason::InvalidResource, "The element {} is no resource in the namespace {}.",
                    excerpt(resource.name), fhir.uri);
    }
    json::object object{{"resourceType", resource.name}};
    if (const auto* shape = find_shape(resource.name); shape != nullptr && shape->is_resource) {
        read_fields(resource, *shape, object, unknown);
    } else {
        object["id"] = resource.child(fhir, "id").attribute("value");
    }
    return object;
}

xml::Element to_xml(JsonView resource) {
    xml::Element element{.namespace_uri = std::string(fhir.uri),
                         .name = resource["resourceType"].text()};
    write_fields(resource, *find_shape(element.name), element);
    return element;
}

}  // namespace hisp::mhd
