#include <map>
#include <set>

#include <boost/json/parse.hpp>
#include <gtest/gtest.h>

#include "base/text.h"
#include "hisp/doors/web/api.h"
#include "hisp/doors/web/assets.h"

namespace hisp::web {
namespace {

/// The fields of each "METHOD path".
using Operations = std::map<std::string, std::set<std::string>>;

std::set<std::string> fields_of(const boost::json::value& operation) {
    std::set<std::string> fields;
    boost::json::error_code absent;
    if (const auto* body = operation.find_pointer(
            "/requestBody/content/application~1json/schema/properties", absent)) {
        for (const auto& property : body->as_object()) {
            fields.emplace(property.key());
        }
    } else if (const auto* parameters = operation.find_pointer("/parameters", absent)) {
        for (const auto& parameter : parameters->as_array()) {
            fields.emplace(parameter.at("name").as_string().subview());
        }
    }
    return fields;
}

TEST(OpenApi, DescribesExactlyTheRoutesAndTheirFields) {
    Operations served;
    for (const auto& route : all_routes()) {
        auto& fields = served[fmt::format("{} {}{}", to_lower(route.method), api_root, route.path)];
        for (const auto field : split(route.fields, ' ')) {
            fields.emplace(field);
        }
        fields.erase("");
    }
    Operations described;
    const auto description = boost::json::parse(assets().at("openapi.json"));
    for (const auto& path : description.at("paths").as_object()) {
        for (const auto& method : path.value().as_object()) {
            if (path.key().starts_with(api_root) && method.key() != "parameters") {
                described[std::string(method.key()) + ' ' + std::string(path.key())] =
                    fields_of(method.value());
            }
        }
    }
    EXPECT_EQ(described, served);
}

}  // namespace
}  // namespace hisp::web
