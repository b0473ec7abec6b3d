#include "hisp/formats/ebrim/writing.h"

#include <algorithm>

#include "base/ids.h"
#include "base/unicode.h"
#include "hisp/formats/ebrim/parameters.h"
#include "hisp/formats/ebrim/registry_objects.h"
#include "hisp/formats/ebrim/schemes.h"
#include "hisp/formats/ebrim/vocabulary.h"
#include "hisp/formats/xds/item.h"

namespace hisp::ebrim {
namespace {

using xds::Attribute;
using xds::Kind;
using xds::Term;
using Place = Parameter::Place;

constexpr std::string_view stable_entry = "7edca82f-054d-47f2-a032-9b2a5b5186c1";
constexpr std::size_t longest_text = 1024;

std::string urn(std::string_view uuid) {
    return "urn:uuid:" + std::string(uuid);
}

void add_slot(xml::Element& object, std::string_view name, std::vector<std::string> values) {
    std::erase(values, "");
    if (!values.empty()) {
        auto& list = object.add("Slot").set("name", std::string(name)).add("ValueList");
        for (auto& value : values) {
            list.add("Value", std::move(value));
        }
    }
}

void add_text(xml::Element& object, std::string element, std::string_view text) {
    if (!text.empty()) {
        object.add(std::move(element))
            .add("LocalizedString")
            .set("value", std::string(utf8_prefix(text, longest_text)));
    }
}

xml::Element& add_classification(xml::Element& object) {
    const std::string owner(object.attribute("id"));
    return object.add("Classification")
        .set("id", urn(random_uuid()))
        .set("classifiedObject", owner);
}

void add_identifier(xml::Element& object, std::string_view scheme, const std::string& value) {
    const std::string owner(object.attribute("id"));
    if (!value.empty()) {
        object.add("ExternalIdentifier")
            .set("id", urn(random_uuid()))
            .set("registryObject", owner)
            .set("identificationScheme", urn(scheme))
            .set("value", value);
    }
}

/// Calls `write` with the key and the terms of each parameter that the item has in `place`.
void for_each_parameter(const xds::Item& item, Place place, const auto& write) {
    for (const auto& parameter : parameters) {
        auto terms = item.terms(parameter.attribute);
        if (parameter.kind == item.kind && parameter.place == place && !terms.empty()) {
            // FHIR may give a code in several systems where XDS has room for one.
            terms.resize(place == Place::Code && !parameter.repeats ? 1 : terms.size());
            write(parameter.key, terms);
        }
    }
}

void add_classifications(xml::Element& object, const xds::Item& item) {
    const auto add = [&](std::string_view scheme, const std::string& code) -> xml::Element& {
        return add_classification(object)
            .set("classificationScheme", urn(scheme))
            .set("nodeRepresentation", code);
    };
    for_each_parameter(item, Place::AuthorSlot,
                       [&](std::string_view scheme, const std::vector<Term>& terms) {
                           for (const auto& term : terms) {
                               add_slot(add(scheme, ""), "authorPerson", {term.value});
                           }
                       });
    for_each_parameter(item, Place::Code,
                       [&](std::string_view scheme, const std::vector<Term>& terms) {
                           for (const auto& term : terms) {
                               auto& classification = add(scheme, term.value);
                               add_slot(classification, "codingScheme", {term.scheme});
                               add_text(classification, "Name", term.display);
                           }
                       });
}

}  // namespace

// The order of the children is that of rim.xsd.
xml::Element write_object(const xds::Item& item, const ObjectDetails& particulars) {
    const bool is_document = item.kind == Kind::Document;
    const auto& of_package = item.kind == Kind::Folder ? of_folder : of_submission_set;
    const auto& schemes = is_document ? of_document : of_package;
    auto object = xml::element(rim, is_document ? "ExtrinsicObject" : "RegistryPackage");
    const auto status = item.terms(Attribute::Status);
    object.set("id", item.id)
        .set("status",
             std::string("urn:oasis:names:tc:ebxml-regrep:StatusType:") +
                 (status.empty() || status.front().value == "current" ? "Approved" : "Deprecated"));
    if (is_document) {
        object.set("objectType", urn(stable_entry));
    }
    if (!particulars.media_type.empty()) {
        object.set("mimeType", particulars.media_type);
    }
    add_slot(object, schemes.time_slot, {particulars.time});
    for (const auto& [name, values] : particulars.slots) {
        add_slot(object, name, values);
    }
    for_each_parameter(item, Place::Slot,
                       [&](std::string_view name, const std::vector<Term>& terms) {
                           std::vector<std::string> values(terms.size());
                           std::ranges::transform(terms, values.begin(), &Term::value);
                           add_slot(object, name, values);
                       });
    add_text(object, "Name", item.title);
    add_text(object, "Description", particulars.comments);
    add_classifications(object, item);
    if (!is_document) {
        add_classification(object).set(
            "classificationNode",
            urn(item.kind == Kind::Folder ? folder_node : submission_set_node));
    }
    add_identifier(object, schemes.patient, item.patient);
    add_identifier(object, schemes.unique_id, item.unique_id);
    for_each_parameter(item, Place::Identifier,
                       [&](std::string_view scheme, const std::vector<Term>& terms) {
                           add_identifier(object, scheme, terms.front().value);
                       });
    return object;
}

void set_patient(xml::Element& object, const xds::Item& item) {
    const auto& schemes = item.kind == xds::Kind::Document ? of_document : of_submission_set;
    for (auto& child : object.children) {
        if (is_uuid(child.attribute("identificationScheme"), schemes.patient)) {
            std::erase_if(child.attributes,
                          [](const xml::Attribute& one) { return one.name == "value"; });
            child.set("value", item.patient);
        }
    }
}

}  // namespace hisp::ebrim
