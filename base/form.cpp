#include "base/form.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"

namespace hisp {
namespace {

std::string decode(std::string_view text) {
    std::string spaced(text);
    std::ranges::replace(spaced, '+', ' ');
    const auto decoded = percent_decode(spaced);
    if (!decoded) {
        throw Error(Reason::InvalidArgument, "The query has a % that is not written as %25.");
    }
    return to_utf8(*decoded);
}

}  // namespace

std::vector<FormField> parse_form(std::string_view text) {
    std::vector<FormField> fields;
    for (const auto pair : split(text, '&')) {
        if (!pair.empty()) {
            fields.emplace_back(decode(cut(pair, '=').first), decode(cut(pair, '=').second));
        }
    }
    return fields;
}

}  // namespace hisp
