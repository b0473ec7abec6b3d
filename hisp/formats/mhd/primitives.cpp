#include "hisp/formats/mhd/primitives.h"

#include <algorithm>
#include <map>

#include "base/base64.h"
#include "base/error.h"
#include "base/json.h"
#include "base/text.h"
#include "base/time.h"

namespace hisp::mhd {
namespace {

bool is_unsigned(std::string_view text) {
    const auto number = parse_unsigned(text);
    return number && *number <= INT32_MAX && std::to_string(*number) == text;
}

bool is_id(std::string_view text) {
    return text.size() <= 64 && std::ranges::all_of(text, [](char c) {
               return is_alphanumeric(c) || c == '-' || c == '.';
           });
}

bool is_uri(std::string_view text) {
    return std::ranges::none_of(text, is_space);
}

/// Whether `text` matches `pattern`, in which `9` stands for any digit.
bool fits(std::string_view text, std::string_view pattern) {
    return std::ranges::equal(text, pattern, [](char given, char wanted) {
        return wanted == '9' ? is_digit(given) : given == wanted;
    });
}

/// Whether `text` is a FHIR date, which may stop after the year or the month.
bool is_date(std::string_view text) {
    if (text.size() != 4 && text.size() != 7 && text.size() != 10) {
        return false;
    }
    const auto whole = std::string(text) + std::string("0000-01-01").substr(text.size());
    return fits(whole, "9999-99-99") && !whole.starts_with("0000") && parse_rfc3339(whole);
}

bool is_instant(std::string_view text) {
    constexpr std::string_view start = "9999-99-99T99:99:99";
    if (text.size() <= start.size() || !fits(text.substr(0, start.size()), start)) {
        return false;
    }
    const auto zone = text.substr(text.size() - 6);
    return (text.ends_with('Z') || fits(zone, "+99:99") || fits(zone, "-99:99")) &&
           parse_rfc3339(text);
}

// Whether nothing in a narrative can run where it is shown (FHIR's rule txt-1).
bool is_inert(const xml::Element& element) {
    static const auto allowed = split(
        "a abbr acronym address b bdo big blockquote br caption cite code col colgroup dd dfn div "
        "dl dt em "
        "h1 h2 h3 h4 h5 h6 hr i img kbd li ol p pre q samp small span strong sub sup table tbody "
        "td tfoot th "
        "thead tr tt ul var",
        ' ');
    const auto runs = [](const xml::Attribute& attribute) {
        auto value = attribute.value;
        std::erase_if(value, is_space);
        return starts_with_ignoring_case(attribute.name, "on") ||
               starts_with_ignoring_case(value, "javascript:");
    };
    return element.namespace_uri == xhtml.uri && std::ranges::count(allowed, element.name) > 0 &&
           std::ranges::none_of(element.attributes, runs) &&
           std::ranges::all_of(element.children, is_inert);
}

bool is_narrative(std::string_view text) {
    try {
        const auto root = xml::parse(text, {.charset = "utf-8"});
        return root.name == "div" && is_inert(root);
    } catch (const Error&) {
        return false;
    }
}

}  // namespace

JsonType json_type_of(std::string_view primitive) {
    if (primitive == "boolean") {
        return JsonType::Boolean;
    }
    return primitive == "decimal" || primitive == "integer" || primitive.ends_with("Int")
               ? JsonType::Number
               : JsonType::String;
}

bool is_valid(std::string_view primitive, std::string_view text) {
    using Test = bool (*)(std::string_view);
    static const std::map<std::string_view, Test> tests{
        {"boolean", [](std::string_view given) { return given == "true" || given == "false"; }},
        {"decimal", [](std::string_view given) { return json_number(given).has_value(); }},
        {"integer",
         [](std::string_view given) {
             return is_unsigned(given.substr(given.starts_with('-') ? 1 : 0));
         }},
        {"unsignedInt", is_unsigned},
        {"positiveInt", [](std::string_view given) { return is_unsigned(given) && given != "0"; }},
        {"id", is_id},
        {"code", [](std::string_view given) { return collapse_spaces(given) == given; }},
        {"uri", is_uri},
        {"url", is_uri},
        {"canonical", is_uri},
        {"oid", is_uri},
        {"uuid", is_uri},
        {"base64Binary", [](std::string_view given) { return base64_decode(given).has_value(); }},
        {"date", is_date},
        {"instant", is_instant},
        {"dateTime", [](std::string_view given) { return is_date(given) || is_instant(given); }},
        {"time",
         [](std::string_view given) {
             return is_instant("2000-01-01T" + std::string(given) + 'Z');
         }},
        {"xhtml", is_narrative},
    };
    const auto test = tests.find(primitive);
    return !text.empty() &&
           std::ranges::none_of(text, [](char c) { return is_control(c) && !is_space(c); }) &&
           (test == tests.end() || test->second(text));
}

}  // namespace hisp::mhd
