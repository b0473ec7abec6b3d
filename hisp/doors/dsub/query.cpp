#include "hisp/doors/dsub/query.h"

#include <algorithm>
#include <utility>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/formats/ebrim/parameters.h"
#include "hisp/formats/ebrim/registry_objects.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/matching.h"

namespace hisp::dsub {
namespace {

using ebrim::Parameter;
using ebrim::parameters;
using xds::Attribute;
using xds::Kind;

/// ebRIM limits a value to 256 characters, each of up to four bytes.
constexpr std::size_t max_value_bytes = 1024;
constexpr std::size_t max_values = 1000;
/// A wildcard pattern counts as this many values, because it takes far longer to compare.
constexpr std::size_t pattern_weight = 25;

struct Query {
    std::string_view id;
    Kind kind;
    /// The name of the slot that holds the patient id. It is empty in a query for all patients.
    std::string_view patient_slot;
};

constexpr std::array queries{
    Query{"aa2332d0-f8fe-11e0-be50-0800200c9a66", Kind::Document, "$XDSDocumentEntryPatientId"},
    Query{"fbede94e-dbdc-4f6b-bc1f-d730e677cece", Kind::SubmissionSet,
          "$XDSSubmissionSetPatientId"},
    Query{"742790e0-aba6-43d6-9f1f-e43ed9790b79", Kind::Document, ""},
    Query{"868cad3d-ec09-4565-b66c-1be10d034399", Kind::SubmissionSet, ""},
    // The DSUB examples of 2012 write the first id one digit short.
    Query{"aa2332d0-f8fe-11e0-be50-0800200c9a6", Kind::Document, "$XDSDocumentEntryPatientId"},
};

// No value is quoted in an error, because errors are logged and a value may name a patient.
Error bad_values(std::string_view slot) {
    return {Reason::InvalidFilter,
            "The values of {} cannot be read. Write 'value' or ('one','two'), with a quote inside "
            "doubled.",
            slot};
}

// Takes one quoted value off the front of `text` (ITI-18 3.18.4.1.2.3.5).
std::string take_quoted(std::string_view& text, std::string_view slot) {
    std::string value;
    for (bool doubled = false; text.starts_with('\''); doubled = true) {
        const auto end = text.find('\'', 1);
        if (end == std::string_view::npos) {
            throw bad_values(slot);
        }
        value += text.substr(doubled ? 0 : 1, doubled ? end : end - 1);
        text.remove_prefix(end + 1);
    }
    return value;
}

std::vector<std::string> read_values(std::string_view text, std::string_view slot) {
    text = trim(text);
    const bool is_list = text.starts_with('(') && text.ends_with(')');
    std::vector<std::string> values;
    if (!is_list && !text.starts_with('\'') && !text.starts_with('(') && !text.ends_with('\'') &&
        !text.ends_with("')")) {
        values.emplace_back(std::exchange(text, {}));
    }
    // Commas are optional, because the DSUB examples of 2012 have none.
    for (text = trim(is_list ? text.substr(1, text.size() - 2) : text); text.starts_with('\'');
         text = trim(text.substr(text.starts_with(',') ? 1 : 0))) {
        values.emplace_back(trim(take_quoted(text, slot)));
        text = trim(text);
    }
    if (!text.empty() || values.empty() ||
        std::ranges::any_of(values, [](const std::string& value) {
            return value.empty() || value.size() > max_value_bytes;
        })) {
        throw bad_values(slot);
    }
    return values;
}

std::vector<std::string> read_slot(const xml::Element& slot, std::string_view name) {
    std::vector<std::string> values;
    for (const auto& text : ebrim::values_of(slot)) {
        std::ranges::move(read_values(text, name), std::back_inserter(values));
    }
    if (values.empty()) {
        throw bad_values(name);
    }
    return values;
}

notify::Criterion criterion_of(const Parameter& parameter, const std::vector<std::string>& values) {
    notify::Criterion criterion{parameter.attribute};
    for (const auto& value : values) {
        const auto at =
            parameter.place == Parameter::Place::Code ? value.find('^') : std::string::npos;
        if (at == 0 ||
            (at != std::string::npos &&
             (value.substr(at, 2) != "^^" || value.find("^^", at + 1) != std::string::npos))) {
            throw Error(Reason::InvalidFilter, "A code in {} has to be written code^^scheme.",
                        parameter.name);
        }
        criterion.any_of.push_back(
            {value.substr(0, at), at != std::string::npos ? value.substr(at + 2) : ""});
    }
    return criterion;
}

const Parameter& parameter_named(Kind kind, std::string_view name) {
    // The IHE supplement on all-patient queries leaves "Person" off this parameter's name.
    const auto usual = name == "$XDSSubmissionSetAuthor" ? "$XDSSubmissionSetAuthorPerson" : name;
    const auto* found = std::ranges::find(parameters, usual, &Parameter::name);
    if (found == parameters.end() || found->kind != kind) {
        throw Error(Reason::InvalidFilter, "{} is not a parameter of this filter. Leave it out.",
                    excerpt(name));
    }
    return *found;
}

const Parameter& parameter_for(Kind kind, Attribute attribute) {
    const auto* found = std::ranges::find_if(parameters, [&](const Parameter& parameter) {
        return parameter.kind == kind && parameter.attribute == attribute;
    });
    if (found == parameters.end()) {
        throw Error(Reason::InvalidFilter, "This topic cannot be filtered by {}.",
                    xds::attribute_names.of(attribute));
    }
    return *found;
}

const Query& query_of(const xml::Element& query, Kind kind) {
    const auto* found = std::ranges::find_if(queries, [&](const Query& known) {
        return known.kind == kind && ebrim::is_uuid(query.attribute("id"), known.id);
    });
    if (found == queries.end()) {
        throw Error(Reason::InvalidFilter,
                    "The query id {} is unknown or does not go with the topic. Use urn:uuid:{}.",
                    excerpt(query.attribute("id")),
                    std::ranges::find(queries, kind, &Query::kind)->id);
    }
    return *found;
}

void require_selective(const notify::Filter& filter, const Query& query) {
    if (!query.patient_slot.empty() && filter.patient.empty()) {
        throw Error(Reason::InvalidFilter, "The filter names no patient. Add {}.",
                    query.patient_slot);
    }
    static constexpr std::array enough{Attribute::Class, Attribute::Type,
                                       Attribute::PracticeSetting, Attribute::FacilityType};
    const bool selective =
        std::ranges::any_of(filter.all_of, [&](const notify::Criterion& criterion) {
            return filter.kind != Kind::Document ||
                   std::ranges::count(enough, criterion.attribute) > 0;
        });
    if (filter.patient.empty() && !selective) {
        throw Error(Reason::InvalidFilter, "A filter for all patients needs {}.",
                    filter.kind == Kind::Document
                        ? "a class, type, practice setting or facility type"
                        : "a source, author or intended recipient");
    }
}

std::string quoted(const xds::Term& term) {
    std::string written = "'";
    for (const char c : term.scheme.empty() ? term.value : term.value + "^^" + term.scheme) {
        written.append(c == '\'' ? 2 : 1, c);
    }
    return written + '\'';
}

xml::Element& add_slot(xml::Element& query, std::string_view name) {
    return query.add("Slot").set("name", std::string(name)).add("ValueList");
}

}  // namespace

notify::Filter read_query(const xml::Element& query, Kind kind) {
    const auto& known = query_of(query, kind);
    notify::Filter filter{kind};
    std::size_t count = 0;
    // An unknown condition is refused, because ignoring it would widen the filter.
    if (std::ranges::any_of(query.children, [](const xml::Element& child) {
            return !child.is(rim, "Slot") && !child.is(rim, "Name") &&
                   !child.is(rim, "Description");
        })) {
        throw Error(Reason::InvalidFilter,
                    "The conditions of a query have to be rim:Slot elements.");
    }
    for (const auto* slot : query.all(rim, "Slot")) {
        std::string name(trim(slot->attribute("name")));
        // One DSUB example of 2012 misspells the prefix $XDS as $XSD.
        if (name.starts_with("$XSD")) {
            name.replace(0, 4, "$XDS");
        }
        if (!name.empty() && name == known.patient_slot) {
            const auto values = read_slot(*slot, name);
            if (values.size() > 1 || !filter.patient.empty()) {
                throw Error(Reason::InvalidFilter,
                            "The filter names several patients. Subscribe for each.");
            }
            filter.patient = values.front();
            continue;
        }
        const auto& parameter = parameter_named(kind, name);
        if (!parameter.repeats && std::ranges::count(filter.all_of, parameter.attribute,
                                                     &notify::Criterion::attribute) > 0) {
            throw Error(Reason::InvalidFilter, "{} comes twice. Put its values into one list.",
                        name);
        }
        filter.all_of.push_back(criterion_of(parameter, read_slot(*slot, name)));
        count += filter.all_of.back().any_of.size() *
                 (notify::takes_wildcards(parameter.attribute) ? pattern_weight : 1);
        if (count > max_values) {
            throw Error(Reason::InvalidFilter,
                        "The filter is over the limit of {} values, of which a name counts {}.",
                        max_values, pattern_weight);
        }
    }
    require_selective(filter, known);
    return filter;
}

xml::Element write_query(const notify::Filter& filter) {
    const auto& known = *std::ranges::find_if(queries, [&](const Query& query) {
        return query.kind == filter.kind && query.patient_slot.empty() == filter.patient.empty();
    });
    auto query = xml::element(rim, "AdhocQuery");
    query.set("id", "urn:uuid:" + std::string(known.id));
    if (!filter.patient.empty()) {
        add_slot(query, known.patient_slot).add("Value", quoted({filter.patient}));
    }
    for (const auto& criterion : filter.all_of) {
        auto& list = add_slot(query, parameter_for(filter.kind, criterion.attribute).name);
        // Each term gets its own Value, so that a long list does not exceed a Value's length.
        for (const auto& term : criterion.any_of) {
            list.add("Value", '(' + quoted(term) + ')');
        }
    }
    return query;
}

notify::Criterion read_criterion(Kind kind, Attribute attribute, std::string_view text) {
    const auto& parameter = parameter_for(kind, attribute);
    return criterion_of(parameter, read_values(text, xds::attribute_names.of(attribute)));
}

}  // namespace hisp::dsub
