#include "hisp/notify/matching.h"

#include <algorithm>

#include <fmt/format.h>

namespace hisp::notify {
namespace {

std::size_t after_character(std::string_view utf8, std::size_t at) {
    do {
        ++at;
    } while (at < utf8.size() && (static_cast<unsigned char>(utf8[at]) & 0xC0U) == 0x80U);
    return at;
}

bool satisfies(const Property& property, const Criterion& criterion) {
    const auto& term = property.term;
    return property.attribute == criterion.attribute &&
           std::ranges::any_of(criterion.any_of, [&](const Term& wanted) {
               return takes_wildcards(criterion.attribute)
                          ? fits_pattern(term.value, wanted.value)
                          : term.value == wanted.value &&
                                (wanted.scheme.empty() || term.scheme == wanted.scheme);
           });
}

std::string subject(Kind kind, std::string_view what, std::string_view value = {}) {
    return fmt::format("{} {} {}", kind_names.of(kind), what, value);
}

}  // namespace

bool takes_wildcards(Attribute attribute) {
    return attribute == Attribute::Author || attribute == Attribute::IntendedRecipient;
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

bool matches(const Filter& filter, const Item& item) {
    return filter.kind == item.kind && (filter.patient.empty() || filter.patient == item.patient) &&
           std::ranges::all_of(filter.all_of, [&](const Criterion& criterion) {
               return std::ranges::any_of(item.properties, [&](const Property& property) {
                   return satisfies(property, criterion);
               });
           });
}

std::vector<std::string> subjects_of(const Filter& filter) {
    if (!filter.patient.empty()) {
        return {subject(filter.kind, "patient", filter.patient)};
    }
    const auto exact =
        std::ranges::find_if_not(filter.all_of, takes_wildcards, &Criterion::attribute);
    if (exact == filter.all_of.end()) {
        return {subject(filter.kind, "any")};
    }
    std::vector<std::string> subjects;
    for (const auto& term : exact->any_of) {
        subjects.push_back(subject(filter.kind, attribute_names.of(exact->attribute), term.value));
    }
    return subjects;
}

std::vector<std::string> subjects_of(const Item& item) {
    std::vector subjects{subject(item.kind, "patient", item.patient), subject(item.kind, "any")};
    for (const auto& [attribute, term] : item.properties) {
        if (!takes_wildcards(attribute)) {
            subjects.push_back(subject(item.kind, attribute_names.of(attribute), term.value));
        }
    }
    return subjects;
}

}  // namespace hisp::notify
