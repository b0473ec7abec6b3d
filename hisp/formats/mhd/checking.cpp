#include "hisp/formats/mhd/checking.h"

#include <algorithm>
#include <map>

#include "base/error.h"
#include "base/json.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/formats/mhd/primitives.h"
#include "hisp/formats/mhd/shapes.h"

namespace hisp::mhd {
namespace {

namespace json = boost::json;

void check_whole(json::value& resource, const std::string& path);
void check_object(json::value& value, const Shape& shape, const std::string& path);

[[noreturn]] void refuse(const std::string& path, std::string_view fault) {
    throw Error(Reason::InvalidResource, "{} {}.", path, fault);
}

bool is_empty(const json::value& value) {
    return value.is_null() || (value.is_string() && value.get_string().empty()) ||
           (value.is_array() && value.get_array().empty()) ||
           (value.is_object() && value.get_object().empty());
}

void check_primitive(const json::value& value, const Field& field, const std::string& path) {
    const auto type = json_type_of(field.type);
    const auto text = type == JsonType::Number ? decimal_text(value) : JsonView(value).text();
    if (type == JsonType::Boolean ? !value.is_bool() : !is_valid(field.type, text)) {
        refuse(path, "is not a valid " + field.type);
    }
    if (!field.codes.empty() && std::ranges::count(field.codes, text) == 0) {
        refuse(path, "has to be one of " + join(field.codes, ", "));
    }
}

/// Checks one value. FHIR's JSON keeps the id and the extensions of a primitive in a twin member,
/// whose name begins with `_`.
void check_item(json::value& value, const Field& field, bool is_twin, const std::string& path) {
    if (field.is_resource()) {
        check_whole(value, path);
    } else if (is_twin || !field.is_primitive()) {
        check_object(value, *find_shape(is_twin ? "Element" : field.type), path);
    } else {
        check_primitive(value, field, path);
    }
}

void check_member(json::object& object, const std::string& name, const Field& field,
                  const std::string& path) {
    auto& value = object.at(name);
    const bool is_twin = name != field.name;
    if (value.is_array() != field.repeats) {
        refuse(path, field.repeats ? "has to be an array" : "may be there only once");
    }
    if (!field.repeats) {
        check_item(value, field, is_twin, path);
        return;
    }
    const auto* twin =
        field.is_primitive() ? object.if_contains(is_twin ? field.name : '_' + name) : nullptr;
    const auto others = twin != nullptr ? JsonView(*twin).items() : std::vector<JsonView>();
    std::size_t at = 0;
    for (auto& item : value.get_array()) {
        if (!item.is_null() || at >= others.size() || !others[at].exists()) {
            check_item(item, field, is_twin, fmt::format("{}[{}]", path, at));
        }
        ++at;
    }
    std::ranges::for_each(value.get_array(), [&](const json::value& item) {
        if (item.is_object() && item.get_object().empty()) {
            refuse(path, "has an empty item");
        }
    });
}

void check_object(json::value& value, const Shape& shape, const std::string& path) {
    if (!value.is_object()) {
        refuse(path, "has to be an object");
    }
    auto& object = value.get_object();
    std::vector<std::string> names;
    names.reserve(object.size());
    for (const auto& member : object) {
        names.emplace_back(member.key());
    }
    std::map<std::string_view, const Field*> present;
    for (const auto& name : names) {
        const bool is_twin = name.starts_with('_');
        const auto* field = shape.find(std::string_view(name).substr(is_twin ? 1 : 0));
        if (shape.is_resource && name == "resourceType") {
            continue;
        }
        if (field == nullptr || (is_twin && (!field->is_primitive() || field->type == "xhtml" ||
                                             shape.is_attribute(*field)))) {
            refuse(path, fmt::format("has the element {}, which this broker does not know",
                                     excerpt(name)));
        }
        if (!is_empty(object.at(name))) {
            check_member(object, name, *field, fmt::format("{}.{}", path, name));
        }
        if (is_empty(object.at(name))) {
            object.stable_erase(name);
        } else if (present.emplace(field->group, field).first->second != field) {
            refuse(path, "has more than one " + field->group);
        }
    }
    for (const auto& field : shape.fields) {
        if (field.is_required && !present.contains(field.group)) {
            refuse(path, "needs the element " + field.group);
        }
    }
}

void check_whole(json::value& resource, const std::string& path) {
    const auto type = JsonView(resource)["resourceType"].text();
    const auto* shape = find_shape(type);
    if (shape == nullptr || !shape->is_resource) {
        refuse(
            path.empty() ? "The body" : path,
            fmt::format("has the resourceType {}, which this broker does not take", excerpt(type)));
    }
    check_object(resource, *shape, path.empty() ? type : path);
}

}  // namespace

void check_resource(json::value& resource) {
    check_whole(resource, "");
}

}  // namespace hisp::mhd
