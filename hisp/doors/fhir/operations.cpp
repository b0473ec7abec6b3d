#include "hisp/doors/fhir/operations.h"

#include <algorithm>

#include "base/text.h"
#include "base/unicode.h"

namespace hisp::fhir {

void Exchange::allow_only(std::string_view names) const {
    for (const auto& [name, value] : parameters) {
        if (std::ranges::count(split(names, ' '), name) == 0) {
            throw Error(Reason::InvalidArgument, "There is no parameter {} here. There are: {}.",
                        excerpt(name), names);
        }
    }
}

bool Exchange::admits(std::string_view name,
                      const std::function<bool(const std::string&)>& fits) const {
    return std::ranges::all_of(parameters, [&](const FormField& given) {
        return given.first != name || fits(given.second) ||
               std::ranges::any_of(split(given.second, ','), [&](std::string_view alternative) {
                   return fits(std::string(alternative));
               });
    });
}

std::optional<std::string> Exchange::parameter(std::string_view name) const {
    const auto found = std::ranges::find(parameters, name, &FormField::first);
    return found != parameters.end() ? std::optional(found->second) : std::nullopt;
}

std::uint64_t Exchange::number(std::string_view name, std::uint64_t fallback) const {
    const auto text = parameter(name);
    const auto value = text ? parse_unsigned(*text) : fallback;
    if (!value) {
        throw Error(Reason::InvalidArgument, "The parameter {} has to be a whole number.", name);
    }
    return *value;
}

std::string Exchange::link(const std::string& path, const std::optional<FormField>& changed) const {
    auto all = parameters;
    if (changed) {
        std::erase_if(all, [&](const FormField& given) { return given.first == changed->first; });
        all.push_back(*changed);
    }
    auto url = base.url_of(path);
    char separator = '?';
    for (const auto& [name, value] : all) {
        url += fmt::format("{}{}={}", std::exchange(separator, '&'), percent_encode(name),
                           percent_encode(value));
    }
    return url;
}

}  // namespace hisp::fhir
