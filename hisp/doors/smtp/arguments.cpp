#include "hisp/doors/smtp/arguments.h"

#include "base/error.h"
#include "base/text.h"

namespace hisp::smtp {
namespace {

std::size_t find_closing_bracket(std::string_view text) {
    bool quoted = false;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (quoted && text[at] == '\\') {
            ++at;
        } else if (text[at] == '"') {
            quoted = !quoted;
        } else if (!quoted && text[at] == '>') {
            return at;
        }
    }
    return std::string_view::npos;
}

}  // namespace

PathArguments parse_path_arguments(std::string_view text, std::string_view keyword) {
    // Many clients put a blank after the colon.
    const auto path = starts_with_ignoring_case(text, keyword) ? trim(text.substr(keyword.size()))
                                                               : std::string_view();
    const auto end = find_closing_bracket(path);
    if (!path.starts_with('<') || end == std::string_view::npos ||
        (end + 1 < path.size() && path[end + 1] != ' ')) {
        throw Error(Reason::InvalidArgument, "Write {}<name@domain>.", keyword);
    }
    const auto mailbox = path.substr(1, end - 1);
    // A source route is accepted and ignored (RFC 5321 appendix C).
    PathArguments arguments{
        std::string(mailbox.starts_with('@') ? cut(mailbox, ':').second : mailbox)};
    for (const auto parameter : split(path.substr(end + 1), ' ')) {
        if (!parameter.empty()) {
            const auto [name, value] = cut(parameter, '=');
            arguments.parameters[to_lower(name)] = value;
        }
    }
    return arguments;
}

}  // namespace hisp::smtp
