#include "hisp/formats/mhd/formats.h"

#include "base/text.h"
#include "base/unicode.h"
#include "hisp/formats/mhd/checking.h"
#include "hisp/formats/mhd/xml_form.h"

namespace hisp::mhd {
namespace {

boost::json::value read(const Encoded& resource, Unknown unknown) {
    if (resource.format == Format::Xml) {
        return from_xml(xml::parse(resource.bytes, {.charset = resource.charset}), unknown);
    }
    const bool names_a_code_page = !resource.charset.empty() && !is_utf8(resource.bytes) &&
                                   !starts_with_ignoring_case(resource.charset, "utf");
    return names_a_code_page ? parse_json(to_utf8(resource.bytes, resource.charset))
                             : parse_json(resource.bytes);
}

}  // namespace

std::optional<Format> format_named(std::string_view media_type) {
    const auto name = to_lower(trim(cut(media_type, ';').first));
    // A query turns a + that is not escaped into a space.
    for (const std::string_view start :
         {"", "text/", "application/", "application/fhir+", "application/fhir "}) {
        if (name.starts_with(start) &&
            (name.substr(start.size()) == "json" || name.substr(start.size()) == "xml")) {
            return name.ends_with("json") ? Format::Json : Format::Xml;
        }
    }
    return std::nullopt;
}

boost::json::value read_checked(const Encoded& resource) {
    auto value = read(resource, Unknown::Refuse);
    check_resource(value);
    // A stored resource is read again as JSON, so one from XML must pass JSON's limits now.
    return resource.format == Format::Xml ? parse_json(print_json(value)) : value;
}

boost::json::value read_leniently(const Encoded& resource) {
    return read(resource, Unknown::PassOver);
}

std::string write(const boost::json::value& resource, Format format) {
    return format == Format::Json ? print_json(resource)
                                  : xml::print(to_xml(JsonView(resource)), xml::Layout::OneLine);
}

}  // namespace hisp::mhd
