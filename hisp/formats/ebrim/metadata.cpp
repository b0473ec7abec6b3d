#include "hisp/formats/ebrim/metadata.h"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.h"
#include "hisp/formats/ebrim/parameters.h"
#include "hisp/formats/ebrim/registry_objects.h"
#include "hisp/formats/ebrim/schemes.h"
#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/patients.h"

namespace hisp::ebrim {
namespace {

std::string identifier(const xml::Element& object, std::string_view scheme) {
    for (const auto* candidate : object.all(rim, "ExternalIdentifier")) {
        if (is_uuid(candidate->attribute("identificationScheme"), scheme)) {
            const auto value = candidate->attribute("value");
            // The DSUB examples of 2012 put the quotes of a stored query around the value.
            const bool quoted =
                value.size() > 1 && value.starts_with('\'') && value.ends_with('\'');
            return std::string(quoted ? value.substr(1, value.size() - 2) : value);
        }
    }
    return {};
}

std::string name_of(const xml::Element& object) {
    return std::string(object.child(rim, "Name").child(rim, "LocalizedString").attribute("value"));
}

const Schemes& schemes_of(const xml::Element& object) {
    if (object.name == "ExtrinsicObject") {
        return of_document;
    }
    const bool is_folder =
        !identifier(object, of_folder.unique_id).empty() ||
        std::ranges::any_of(
            object.all(rim, "Classification"), [](const xml::Element* classification) {
                return is_uuid(classification->attribute("classificationNode"), folder_node);
            });
    return is_folder ? of_folder : of_submission_set;
}

std::vector<xds::Term> terms_of(const xml::Element& object, const Parameter& parameter) {
    std::vector<xds::Term> terms;
    const auto add_each = [&](const std::vector<std::string>& values) {
        std::ranges::transform(values, std::back_inserter(terms),
                               [](const std::string& value) { return xds::Term{value}; });
    };
    if (parameter.place == Parameter::Place::Slot) {
        add_each(slot_values(object, parameter.key));
    } else if (parameter.place == Parameter::Place::Identifier) {
        terms.push_back({identifier(object, parameter.key)});
    }
    for (const auto* classification : object.all(rim, "Classification")) {
        if (!is_uuid(classification->attribute("classificationScheme"), parameter.key)) {
            continue;
        }
        if (parameter.place == Parameter::Place::AuthorSlot) {
            add_each(slot_values(*classification, "authorPerson"));
        } else {
            terms.push_back({std::string(classification->attribute("nodeRepresentation")),
                             slot_value(*classification, "codingScheme"),
                             name_of(*classification)});
        }
    }
    std::erase_if(terms, [](const xds::Term& term) { return term.value.empty(); });
    return terms;
}

/// Returns the day of an HL7 v2 DTM as YYYY-MM-DD. A DTM without a day is returned as it is.
std::string day_of(std::string_view time) {
    const bool has_day = time.size() >= 8 && std::ranges::all_of(time.substr(0, 8), is_digit);
    return has_day
               ? fmt::format("{}-{}-{}", time.substr(0, 4), time.substr(4, 2), time.substr(6, 2))
               : std::string(time);
}

void add_source_ids(std::string_view repeated_cx, xds::Item& item) {
    for (const auto cx : split(repeated_cx, '~')) {
        if (!cx.empty()) {
            item.properties.push_back({xds::Attribute::SourcePatientId, xds::identifier_in(cx)});
        }
    }
}

// Reads sourcePatientInfo, which holds fields of an HL7 v2 PID segment (ITI TF-3 4.2.3.2.23). A
// name is family^given^further.
void read_patient_info(const xml::Element& entry, xds::Item& item) {
    add_source_ids(slot_value(entry, "sourcePatientId"), item);
    for (const auto& line : slot_values(entry, "sourcePatientInfo")) {
        const auto [field, value] = cut(line, '|');
        if (field == "PID-5" && item.patient_name.empty()) {
            auto parts = split(cut(value, '~').first, '^');
            parts.resize(3);
            item.patient_name = collapse_spaces(
                fmt::format("{} {} {}", parts[1], parts[2], cut(parts[0], '&').first));
        } else if (field == "PID-3") {
            add_source_ids(value, item);
        } else if (field == "PID-7") {
            item.birth_date = day_of(value);
        }
    }
}

}  // namespace

std::vector<std::string> slot_values(const xml::Element& object, std::string_view name) {
    std::vector<std::string> values;
    for (const auto* slot : object.all(rim, "Slot")) {
        if (slot->attribute("name") == name) {
            std::ranges::move(values_of(*slot), std::back_inserter(values));
        }
    }
    return values;
}

std::string slot_value(const xml::Element& object, std::string_view name) {
    const auto values = slot_values(object, name);
    return values.empty() ? "" : values.front();
}

xds::Item read_item(const xml::Element& object) {
    const auto& schemes = schemes_of(object);
    xds::Item item{.kind = schemes.kind,
                   .id = std::string(object.attribute("id")),
                   .unique_id = identifier(object, schemes.unique_id),
                   .repository = slot_value(object, "repositoryUniqueId"),
                   .community = std::string(object.attribute("home")),
                   .patient = identifier(object, schemes.patient),
                   .title = name_of(object),
                   .created = day_of(slot_value(object, schemes.time_slot)),
                   .as_published = xml::print(object, xml::Layout::OneLine)};
    read_patient_info(object, item);
    if (!item.patient.empty()) {
        item.properties.push_back({xds::Attribute::PatientId, xds::identifier_in(item.patient)});
    }
    const bool is_deprecated = object.attribute("status").ends_with(":Deprecated");
    item.properties.push_back({xds::Attribute::Status, {is_deprecated ? "superseded" : "current"}});
    for (const auto& parameter : parameters) {
        if (parameter.kind == item.kind) {
            for (auto& term : terms_of(object, parameter)) {
                item.properties.push_back({parameter.attribute, std::move(term)});
            }
        }
    }
    return item;
}

std::vector<xds::Item> read_items(const xml::Element& list) {
    std::vector<xds::Item> items;
    std::ranges::transform(whole_objects(list), std::back_inserter(items), read_item);
    return items;
}

}  // namespace hisp::ebrim
