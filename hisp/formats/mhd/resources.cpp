#include "hisp/formats/mhd/resources.h"

#include <map>

#include "base/base64.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/formats/ebrim/metadata.h"
#include "hisp/formats/ebrim/vocabulary.h"
#include "hisp/formats/mhd/items.h"
#include "hisp/formats/mhd/primitives.h"
#include "hisp/formats/mhd/uris.h"
#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/patients.h"
#include "hisp/formats/xds/systems.h"

namespace hisp::mhd {
namespace {

namespace json = boost::json;
using xds::Attribute;
using xds::Kind;
using xds::Term;
using xds::unescape_v2;

std::string if_valid(std::string_view primitive, std::string_view text) {
    return is_valid(primitive, text) ? std::string(text) : "";
}

/// Converts an HL7 v2 DTM, YYYY[MM[DD[hh[mm[ss]]]]] in UTC, to a FHIR dateTime.
std::string as_date_time(std::string_view dtm) {
    const auto whole = std::string(dtm) + "00000000000000";
    const auto text = fmt::format("{}-{}-{}T{}:{}:{}Z", whole.substr(0, 4), whole.substr(4, 2),
                                  whole.substr(6, 2), whole.substr(8, 2), whole.substr(10, 2),
                                  whole.substr(12, 2));
    return if_valid("dateTime", dtm.size() > 8
                                    ? text
                                    : text.substr(0, dtm.size() < 4 ? 0 : dtm.size() / 2 * 3 - 2));
}

std::string hex_as_base64(std::string_view hex) {
    std::string escaped;
    for (std::size_t at = 0; at < hex.size(); at += 2) {
        escaped.append("%").append(hex.substr(at, 2));
    }
    return base64_encode(percent_decode(escaped).value_or(""));
}

json::value as_identifier(const Term& term) {
    return json::object{{"system", xds::system_of(term.scheme)}, {"value", printable(term.value)}};
}

// Maps an XDS uniqueId to a FHIR Identifier (ITI TF-2 Appendix Z.9.1.1).
json::object as_unique_id(std::string_view id) {
    if (const auto [root, extension] = cut(id, '^'); !extension.empty()) {
        return as_identifier({std::string(extension), std::string(root)}).as_object();
    }
    const auto uri = xds::is_oid(id) ? "urn:oid:" + std::string(id) : std::string(id);
    return {{"system", contains(uri, ":") ? uri_system : ""}, {"value", printable(uri)}};
}

json::value as_coding(const Term& term) {
    return json::object{{"system", xds::system_of(term.scheme)},
                        {"code", collapse_spaces(one_line(term.value))},
                        {"display", printable(term.display)}};
}

/// Maps the HL7 v2 components family^given^further^suffix^prefix to a FHIR HumanName.
json::array as_names(std::string_view components) {
    auto parts = split(components, '^');
    parts.resize(5);
    const auto text = [&](std::size_t at) {
        return printable(unescape_v2(cut(parts[at], '&').first));
    };
    return {json::object{{"family", text(0)},
                         {"given", json::array{text(1), text(2)}},
                         {"suffix", json::array{text(3)}},
                         {"prefix", json::array{text(4)}}}};
}

class Mapper {
public:
    explicit Mapper(const xds::Item& item) : item_(item), object_(xml::parse(item.as_published)) {}

    json::value map() {
        json::object resource{
            {"resourceType", resource_type_of(item_.kind)},
            {"id", item_.serial},
            {"subject",
             json::object{{"identifier", as_identifier(xds::identifier_in(item_.patient))},
                          {"reference", patient_reference()}}}};
        json::array identifiers;
        if (item_.id.starts_with("urn:uuid:")) {
            identifiers.emplace_back(json::object{
                {"use", "official"}, {"system", uri_system}, {"value", printable(item_.id)}});
        }
        if (item_.kind != Kind::Document && !item_.unique_id.empty()) {
            identifiers.emplace_back(as_unique_id(item_.unique_id)).as_object()["use"] = "usual";
        }
        resource["identifier"] = std::move(identifiers);
        item_.kind == Kind::Document ? map_document(resource) : map_list(resource);
        resource["contained"] = std::move(contained_);
        resource["extension"] = std::move(extensions_);
        return without_empties(std::move(resource));
    }

private:
    std::string slot(std::string_view name) const { return ebrim::slot_value(object_, name); }

    std::string comments() const {
        return printable(object_.child(ebrim::rim, "Description")
                             .child(ebrim::rim, "LocalizedString")
                             .attribute("value"));
    }

    /// Returns a reference to the item's patient, if exactly one Patient that was published here
    /// has the item's patient id.
    std::string patient_reference() const {
        const auto known = item_.terms(Attribute::PatientReference);
        return known.size() == 1 ? "Patient/" + known.front().value : "";
    }

    json::array concepts(Attribute attribute) const {
        json::array all;
        for (const auto& term : item_.terms(attribute)) {
            all.emplace_back(json::object{{"coding", json::array{as_coding(term)}}});
        }
        return all;
    }

    static json::value first_of(const json::array& all) {
        return all.empty() ? json::value() : all.front();
    }

    /// Adds a contained resource and returns the reference to it.
    json::value contain(std::string_view type, json::object resource) {
        const auto id = fmt::format("c{}", contained_.size() + 1);
        resource["resourceType"] = type;
        resource["id"] = id;
        contained_.emplace_back(std::move(resource));
        return json::object{{"reference", '#' + id}};
    }

    json::value contain_person(std::string_view xcn, std::string_view email = {}) {
        const auto [id, name] = cut(xcn, '^');
        return contain(
            "Practitioner",
            {{"identifier", json::array{as_identifier({unescape_v2(id)})}},
             {"name", as_names(name)},
             {"telecom", json::array{json::object{{"system", email.empty() ? "" : "email"},
                                                  {"value", printable(email)}}}}});
    }

    json::array authors() {
        json::array all;
        for (const auto& term : item_.terms(Attribute::Author)) {
            all.push_back(contain_person(term.value));
        }
        return all;
    }

    void extend(std::string_view url, std::string_view name, const json::value& value) {
        if (!without_empties(value).is_null()) {
            extensions_.emplace_back(json::object{{"url", url}, {name, value}});
        }
    }

    json::value source_patient() {
        static const std::map<std::string_view, std::string_view> genders{
            {"F", "female"}, {"M", "male"}, {"O", "other"}, {"U", "unknown"}};
        json::object patient{
            {"identifier", json::array{as_identifier(xds::identifier_in(slot("sourcePatientId")))}},
            {"birthDate", if_valid("date", item_.birth_date)}};
        for (const auto& line : ebrim::slot_values(object_, "sourcePatientInfo")) {
            if (const auto [field, value] = cut(line, '|'); field == "PID-5") {
                patient.emplace("name", as_names(cut(value, '~').first));
            } else if (field == "PID-8" && genders.contains(value)) {
                patient["gender"] = genders.at(value);
            }
        }
        return without_empties(patient).is_null() ? json::value()
                                                  : contain("Patient", std::move(patient));
    }

    json::object attachment() const {
        const auto media_type = if_valid("code", object_.attribute("mimeType"));
        return {
            {"contentType", media_type.empty() ? "application/octet-stream" : media_type},
            {"language", if_valid("code", slot("languageCode"))},
            {"url", contains(slot("URI"), ":") ? if_valid("url", slot("URI")) : ""},
            {"size", json_number(if_valid("unsignedInt", slot("size"))).value_or(json::value())},
            {"hash", hex_as_base64(slot("hash"))},
            {"title", printable(item_.title)},
            {"creation", as_date_time(slot("creationTime"))}};
    }

    void map_document(json::object& resource) {
        const auto status = item_.terms(Attribute::Status);
        const auto formats = item_.terms(Attribute::Format);
        json::array related;
        for (const auto& term : item_.terms(Attribute::ReferenceId)) {
            related.emplace_back(
                json::object{{"identifier", as_identifier(xds::identifier_in(term.value))}});
        }
        resource["masterIdentifier"] = as_unique_id(item_.unique_id);
        resource["status"] = status.empty() ? "current" : status.front().value;
        resource["type"] = first_of(concepts(Attribute::Type));
        resource["category"] = concepts(Attribute::Class);
        resource["author"] = authors();
        resource["description"] = comments();
        resource["securityLabel"] = concepts(Attribute::Confidentiality);
        resource["content"] = json::array{
            json::object{{"attachment", attachment()},
                         {"format", formats.empty() ? json::value() : as_coding(formats.front())}}};
        resource["context"] =
            json::object{{"event", concepts(Attribute::Event)},
                         {"period", json::object{{"start", as_date_time(slot("serviceStartTime"))},
                                                 {"end", as_date_time(slot("serviceStopTime"))}}},
                         {"facilityType", first_of(concepts(Attribute::FacilityType))},
                         {"practiceSetting", first_of(concepts(Attribute::PracticeSetting))},
                         {"sourcePatientInfo", source_patient()},
                         {"related", std::move(related)}};
        // ITI-43 needs these two, and R4 has no element for them.
        extend("urn:hisp:repositoryUniqueId", "valueString",
               json::string(printable(item_.repository)));
        extend("urn:hisp:homeCommunityId", "valueString", json::string(printable(item_.community)));
    }

    // Maps an intendedRecipient, which is organisation|person|telecom (ITI TF-3 4.2.3.3.7).
    void add_recipient(std::string_view text) {
        auto parts = split(text, '|');
        parts.resize(3);
        if (const auto name = printable(unescape_v2(cut(parts[0], '^').first)); !name.empty()) {
            extend(recipient_extension, "valueReference",
                   contain("Organization", {{"name", name}}));
        }
        if (!parts[1].empty() || !parts[2].empty()) {
            extend(recipient_extension, "valueReference",
                   contain_person(parts[1], unescape_v2(parts[2].substr(parts[2].rfind('^') + 1))));
        }
    }

    void map_list(json::object& resource) {
        const bool is_folder = item_.kind == Kind::Folder;
        json::array entries;
        for (const auto& serial : item_.members) {
            entries.emplace_back(
                json::object{{"item", json::object{{"reference", "DocumentReference/" + serial}}}});
        }
        const auto people = item_.terms(Attribute::Author);
        resource["status"] = "current";
        resource["mode"] = "working";
        resource["title"] = printable(item_.title);
        resource["code"] = json::object{
            {"coding",
             json::array{json::object{{"system", list_types},
                                      {"code", is_folder ? "folder" : "submissionset"}}}}};
        resource["date"] = as_date_time(slot(is_folder ? "lastUpdateTime" : "submissionTime"));
        resource["source"] = people.empty() ? json::value() : contain_person(people.front().value);
        resource["note"] = json::array{json::object{{"text", comments()}}};
        resource["entry"] = std::move(entries);
        for (const auto& term : item_.terms(Attribute::SourceId)) {
            extend(source_id_extension, "valueIdentifier", as_unique_id(term.value));
        }
        for (const auto& term : item_.terms(Attribute::IntendedRecipient)) {
            add_recipient(term.value);
        }
    }

    const xds::Item& item_;
    xml::Element object_;
    json::array contained_;
    json::array extensions_;
};

}  // namespace

json::value resource_of(const xds::Item& item, Time published) {
    auto resource = item.as_resource.empty() ? Mapper(item).map() : parse_json(item.as_resource);
    auto& meta = resource.as_object()["meta"];
    auto& fields = meta.is_object() ? meta.get_object() : meta.emplace_object();
    fields.erase("versionId");
    fields["lastUpdated"] = format_rfc3339(published);
    return resource;
}

std::string reference_to(const xds::Item& item) {
    return fmt::format("{}/{}", resource_type_of(item.kind), item.serial);
}

}  // namespace hisp::mhd
