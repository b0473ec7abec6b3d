#include "hisp/formats/xds/patients.h"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.h"

namespace hisp::xds {
namespace {

constexpr std::string_view delimiters = "|^&~\\";
constexpr std::string_view letters = "FSTRE";

}  // namespace

Term identifier_in(std::string_view cx) {
    auto parts = split(cx, '^');
    parts.resize(4);
    auto authority = split(parts[3], '&');
    authority.resize(2);
    return {unescape_v2(parts[0]), unescape_v2(authority[1])};
}

std::string as_cx(const Term& identifier) {
    if (identifier.scheme.empty()) {
        return escape_v2(identifier.value);
    }
    return fmt::format("{}^^^&{}&{}", escape_v2(identifier.value), escape_v2(identifier.scheme),
                       is_oid(identifier.scheme) ? "ISO" : "URI");
}

bool is_oid(std::string_view text) {
    return !text.empty() &&
           std::ranges::all_of(text, [](char c) { return is_digit(c) || c == '.'; });
}

std::string escape_v2(std::string_view text) {
    std::string escaped;
    for (const char c : text) {
        const auto at = delimiters.find(c);
        escaped +=
            at == std::string_view::npos ? std::string{c} : std::string{'\\', letters[at], '\\'};
    }
    return escaped;
}

std::string unescape_v2(std::string_view text) {
    std::string plain;
    while (!text.empty()) {
        const auto at = text.size() > 2 && text[0] == '\\' && text[2] == '\\'
                            ? letters.find(text[1])
                            : std::string_view::npos;
        plain += at == std::string_view::npos ? text.front() : delimiters[at];
        text.remove_prefix(at == std::string_view::npos ? 1 : 3);
    }
    return plain;
}

}  // namespace hisp::xds
