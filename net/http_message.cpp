#include "net/http_message.h"

#include <algorithm>
#include <charconv>

#include "base/text.h"

namespace hisp::net {
namespace {

/// Splits at separators that are outside quoted strings (RFC 9110 5.6.4).
std::vector<std::string_view> split_list(std::string_view text, char separator) {
    std::vector<std::string_view> members;
    bool quoted = false;
    std::size_t start = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (quoted && text[at] == '\\') {
            ++at;
        } else if (text[at] == '"') {
            quoted = !quoted;
        } else if (!quoted && text[at] == separator) {
            members.push_back(trim(text.substr(start, at - start)));
            start = at + 1;
        }
    }
    members.push_back(trim(text.substr(start)));
    return members;
}

double weight_of(const std::vector<std::string_view>& parameters) {
    double weight = 1;
    for (const auto parameter : parameters) {
        if (const auto [name, value] = cut(parameter, '='); equals_ignoring_case(trim(name), "q")) {
            std::from_chars(trim(value).begin(), value.end(), weight);
        }
    }
    return weight;
}

// The most specific media range that matches decides the weight.
double weight_of(std::string_view offer, std::string_view accept) {
    const std::string family = std::string(cut(offer, '/').first) + "/*";
    for (const auto wanted : {offer, std::string_view(family), std::string_view("*/*")}) {
        for (const auto member : split_list(accept, ',')) {
            if (const auto pieces = split_list(member, ';');
                equals_ignoring_case(pieces.front(), wanted)) {
                return weight_of(pieces);
            }
        }
    }
    return 0;
}

}  // namespace

std::optional<std::string> Headers::find(std::string_view name) const {
    std::optional<std::string> joined;
    for (const auto& [candidate, value] : fields_) {
        if (equals_ignoring_case(candidate, name)) {
            joined = joined ? *joined + ", " + value : value;
        }
    }
    return joined;
}

bool Headers::has_token(std::string_view name, std::string_view token) const {
    const auto value = find(name).value_or("");
    return std::ranges::any_of(split_list(value, ','), [&](std::string_view member) {
        return equals_ignoring_case(trim(cut(member, ';').first), token);
    });
}

std::string Headers::media_type() const {
    return to_lower(trim(cut(find("Content-Type").value_or(""), ';').first));
}

std::optional<std::string_view> negotiate(const Headers& request,
                                          const std::vector<std::string_view>& offers) {
    const auto accept = request.find("Accept").value_or("");
    std::optional<std::string_view> best;
    double best_weight = 0;
    for (const auto offer : offers) {
        if (const double weight = accept.empty() ? 1 : weight_of(offer, accept);
            weight > best_weight) {
            best = offer;
            best_weight = weight;
        }
    }
    return best;
}

}  // namespace hisp::net
