#include "hisp/doors/fhir/filters.h"

#include <algorithm>
#include <array>

#include <fmt/ranges.h>

#include "base/error.h"
#include "base/form.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/formats/mhd/items.h"
#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/systems.h"
#include "hisp/notify/model.h"

namespace hisp::fhir {
namespace {

using notify::Criterion;
using xds::Attribute;
using xds::Kind;
using xds::Term;
using enum xds::Attribute;

enum class Form { Token, SourceId, ListCode, Text, Reference, Patient };

bool names_the_patient(Attribute attribute) {
    return attribute == PatientId || attribute == PatientReference;
}

struct Parameter {
    std::string_view name;
    /// The kind of item that the parameter filters. It is empty if it filters both kinds.
    std::optional<Kind> kind;
    Attribute attribute;
    Form form;

    bool is_in(const Topic& topic) const {
        return kind.value_or(topic.kind) == topic.kind &&
               (topic.is_for_one_patient || !names_the_patient(attribute));
    }
};

constexpr auto parameters = std::to_array<Parameter>({
    {"patient", std::nullopt, PatientReference, Form::Patient},
    {"patient.identifier", std::nullopt, PatientId, Form::Token},
    {"author", Kind::Document, AuthorReference, Form::Reference},
    {"author.given", Kind::Document, AuthorGiven, Form::Text},
    {"author.family", Kind::Document, AuthorFamily, Form::Text},
    {"category", Kind::Document, Class, Form::Token},
    {"event", Kind::Document, Event, Form::Token},
    {"facility", Kind::Document, FacilityType, Form::Token},
    {"format", Kind::Document, Format, Form::Token},
    {"security-label", Kind::Document, Confidentiality, Form::Token},
    {"setting", Kind::Document, PracticeSetting, Form::Token},
    {"type", Kind::Document, Type, Form::Token},
    {"status", Kind::Document, Status, Form::Text},
    {"code", Kind::SubmissionSet, Class, Form::ListCode},
    {"source", Kind::SubmissionSet, AuthorReference, Form::Reference},
    {"source.given", Kind::SubmissionSet, AuthorGiven, Form::Text},
    {"source.family", Kind::SubmissionSet, AuthorFamily, Form::Text},
    {"sourceId", Kind::SubmissionSet, SourceId, Form::SourceId},
    {"intendedRecipient", Kind::SubmissionSet, RecipientReference, Form::Reference},
});

const Parameter& parameter_named(const Topic& topic, std::string_view name) {
    const auto* found = std::ranges::find_if(parameters, [&](const Parameter& parameter) {
        return parameter.name == name && parameter.is_in(topic);
    });
    if (found == parameters.end()) {
        throw Error(Reason::InvalidFilter, "This topic has no filter {}. It has {}.", excerpt(name),
                    fmt::join(filter_names(topic), ", "));
    }
    return *found;
}

// Splits `text` at each separator that no backslash escapes (FHIR search 3.1.1.4.19).
std::vector<std::string_view> split_unescaped(std::string_view text, char separator) {
    std::vector<std::string_view> parts;
    std::size_t start = 0;
    for (std::size_t at = 0; at < text.size(); at += text[at] == '\\' ? 2 : 1) {
        if (text[at] == separator) {
            parts.push_back(text.substr(start, at - start));
            start = at + 1;
        }
    }
    parts.push_back(text.substr(start));
    return parts;
}

std::string unescaped(std::string_view text) {
    std::string plain;
    for (std::size_t at = 0; at < text.size(); ++at) {
        at += text[at] == '\\' && at + 1 < text.size() ? 1 : 0;
        plain += text[at];
    }
    return plain;
}

std::vector<Term> terms_for(const Parameter& parameter, std::string_view text, const Base& base) {
    const auto token = read_token(text);
    switch (parameter.form) {
        case Form::Token:
            return {{token.value, xds::scheme_of(token.scheme)}};
        case Form::SourceId:
            return {{xds::without_oid_prefix(token.value)}};
        case Form::Reference:
            return {{base.relative(token.value)}};
        case Form::Patient:
            return {{base.patient_in(token.value)}};
        case Form::ListCode:
        case Form::Text:
            break;
    }
    return {{token.value}};
}

void add_criterion(notify::Filter& filter, const Parameter& parameter, std::string_view values,
                   const Base& base) {
    Criterion criterion{parameter.attribute};
    for (const auto value : split_unescaped(values, ',')) {
        std::ranges::move(terms_for(parameter, trim(value), base),
                          std::back_inserter(criterion.any_of));
    }
    if (parameter.form != Form::ListCode) {
        filter.all_of.push_back(std::move(criterion));
    } else if (std::ranges::count(criterion.any_of, "submissionset", &Term::value) == 0) {
        throw Error(Reason::InvalidFilter, "In this topic the code is submissionset.");
    }
}

}  // namespace

notify::Filter read_filter(const Topic& topic, const std::vector<std::string>& texts,
                           const Base& base) {
    const auto type = mhd::resource_type_of(topic.kind);
    notify::Filter filter{topic.kind};
    for (const auto& text : texts) {
        const auto [resource, query] = contains(cut(text, '=').first, "?")
                                           ? cut(text, '?')
                                           : std::pair(type, std::string_view(text));
        if (trim(resource) != type) {
            throw Error(Reason::InvalidFilter, "A filter of this topic begins with {}?", type);
        }
        for (const auto& [name, value] : parse_form(query)) {
            add_criterion(filter, parameter_named(topic, name), value, base);
        }
    }
    // A subscription is indexed by its first criterion, so the most selective one goes first.
    std::ranges::stable_partition(
        filter.all_of, [](const Criterion& criterion) { return criterion.attribute != Status; });
    const auto others =
        std::ranges::stable_partition(filter.all_of, names_the_patient, &Criterion::attribute);
    if (topic.is_for_one_patient && others.begin() == filter.all_of.begin()) {
        throw Error(Reason::InvalidFilter,
                    "This topic needs a filter with patient or patient.identifier. For all "
                    "patients, take the MultiPatient one.");
    }
    return filter;
}

std::vector<std::string_view> filter_names(const Topic& topic) {
    std::vector<std::string_view> names;
    for (const auto& parameter : parameters) {
        if (parameter.is_in(topic)) {
            names.push_back(parameter.name);
        }
    }
    return names;
}

xds::Term read_token(std::string_view text) {
    const auto parts = split_unescaped(text, '|');
    if (parts.size() > 2 || parts.back().empty()) {
        throw Error(Reason::InvalidFilter,
                    "A value in the filter has no code. Write code or system|code.");
    }
    return {unescaped(parts.back()), parts.size() == 2 ? unescaped(parts.front()) : ""};
}

}  // namespace hisp::fhir
