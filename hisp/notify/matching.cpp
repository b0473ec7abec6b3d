#include "hisp/notify/matching.h"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.h"
#include "base/unicode.h"
#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/patients.h"
#include "hisp/formats/xds/systems.h"

namespace hisp::notify {
namespace {

std::size_t after_character(std::string_view utf8, std::size_t at) {
    do {
        ++at;
    } while (at < utf8.size() && (static_cast<unsigned char>(utf8[at]) & 0xC0U) == 0x80U);
    return at;
}

bool names_a_part_of_the_author(xds::Attribute attribute) {
    return attribute == xds::Attribute::AuthorGiven || attribute == xds::Attribute::AuthorFamily;
}

bool is_exact(xds::Attribute attribute) {
    return !takes_wildcards(attribute) && !names_a_part_of_the_author(attribute);
}

// An XCN is id^family^given^further. FHIR compares the start of a name, ignoring case.
bool author_begins_with(std::string_view xcn, xds::Attribute part, const std::string& start) {
    auto parts = split(xcn, '^');
    parts.resize(4);
    auto names = split(parts[3], ' ');
    names.push_back(parts[2]);
    return std::ranges::any_of(
        part == xds::Attribute::AuthorFamily ? std::vector{parts[1]} : names,
        [&](std::string_view name) {
            return fold_case(xds::unescape_v2(name)).starts_with(fold_case(start));
        });
}

bool satisfies(const xds::Property& property, xds::Attribute attribute, const xds::Term& wanted) {
    const auto& term = property.term;
    if (names_a_part_of_the_author(attribute)) {
        return property.attribute == xds::Attribute::Author &&
               author_begins_with(term.value, attribute, wanted.value);
    }
    if (property.attribute != attribute) {
        return false;
    }
    return takes_wildcards(attribute)
               ? fits_pattern(term.value, wanted.value)
               : term.value == wanted.value &&
                     (wanted.scheme.empty() || xds::is_same_scheme(term.scheme, wanted.scheme));
}

bool satisfies(const xds::Property& property, const Criterion& criterion) {
    return std::ranges::any_of(criterion.any_of, [&](const xds::Term& wanted) {
        return satisfies(property, criterion.attribute, wanted);
    });
}

/// Returns the item's patient identifiers, each in the HL7 CX form.
std::vector<std::string> patient_ids_of(const xds::Item& item) {
    std::vector ids{item.patient};
    std::ranges::transform(item.terms(xds::Attribute::PatientId), std::back_inserter(ids),
                           xds::as_cx);
    return ids;
}

std::string subject(xds::Kind kind, std::string_view what, std::string_view value = {}) {
    return fmt::format("{} {} {}", xds::kind_names.of(kind), what, value);
}

}  // namespace

bool takes_wildcards(xds::Attribute attribute) {
    return attribute == xds::Attribute::Author || attribute == xds::Attribute::IntendedRecipient;
}

// Only the last % is ever tried again, so no pattern takes exponential time.
bool fits_pattern(std::string_view utf8, std::string_view pattern) {
    std::size_t in_text = 0;
    std::size_t in_pattern = 0;
    std::optional<std::pair<std::size_t, std::size_t>> retry;
    while (in_text < utf8.size()) {
        const char wanted = in_pattern < pattern.size() ? pattern[in_pattern] : '\0';
        if (wanted == '%') {
            retry = {in_text, ++in_pattern};
        } else if (in_pattern < pattern.size() && (wanted == '_' || wanted == utf8[in_text])) {
            in_text = wanted == '_' ? after_character(utf8, in_text) : in_text + 1;
            ++in_pattern;
        } else if (retry) {
            in_text = retry->first = after_character(utf8, retry->first);
            in_pattern = retry->second;
        } else {
            return false;
        }
    }
    return pattern.find_first_not_of('%', in_pattern) == std::string_view::npos;
}

bool matches(const Filter& filter, const xds::Item& item) {
    return filter.kind == item.kind &&
           (filter.patient.empty() ||
            std::ranges::count(patient_ids_of(item), filter.patient) > 0) &&
           std::ranges::all_of(filter.all_of, [&](const Criterion& criterion) {
               return std::ranges::any_of(item.properties, [&](const xds::Property& property) {
                   return satisfies(property, criterion);
               });
           });
}

std::vector<std::string> index_terms_of(const Filter& filter) {
    if (!filter.patient.empty()) {
        return {subject(filter.kind, "patient", filter.patient)};
    }
    const auto exact = std::ranges::find_if(filter.all_of, is_exact, &Criterion::attribute);
    if (exact == filter.all_of.end()) {
        return {subject(filter.kind, "any")};
    }
    std::vector<std::string> subjects;
    for (const auto& term : exact->any_of) {
        subjects.push_back(
            subject(filter.kind, xds::attribute_names.of(exact->attribute), term.value));
    }
    return subjects;
}

std::vector<std::string> index_terms_of(const xds::Item& item) {
    std::vector subjects{subject(item.kind, "any")};
    for (const auto& id : patient_ids_of(item)) {
        subjects.push_back(subject(item.kind, "patient", id));
    }
    for (const auto& [attribute, term] : item.properties) {
        if (!takes_wildcards(attribute)) {
            subjects.push_back(subject(item.kind, xds::attribute_names.of(attribute), term.value));
        }
    }
    return subjects;
}

std::string patient_of(const Filter& filter) {
    std::vector<std::string> named;
    for (const auto& [attribute, terms] : filter.all_of) {
        for (const auto& term : terms) {
            if (attribute == xds::Attribute::PatientId ||
                attribute == xds::Attribute::PatientReference) {
                named.push_back(attribute == xds::Attribute::PatientId ? xds::as_cx(term)
                                                                       : term.value);
            }
        }
    }
    return named.empty() ? filter.patient : join(named, ",");
}

}  // namespace hisp::notify
