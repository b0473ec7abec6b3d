#include "mime/line_ends.h"

namespace hisp::mime {
namespace {

std::size_t find_bare_lf(std::string_view text) {
    auto at = text.find('\n');
    while (at != std::string_view::npos && at > 0 && text[at - 1] == '\r') {
        at = text.find('\n', at + 1);
    }
    return at;
}

}  // namespace

std::string_view first_line(std::string_view text) {
    const auto end = text.find('\n');
    return end == std::string_view::npos ? text : text.substr(0, end + 1);
}

std::string_view without_line_end(std::string_view line) {
    if (line.ends_with('\n')) {
        line.remove_suffix(line.ends_with("\r\n") ? 2 : 1);
    }
    return line;
}

bool has_bare_lf(std::string_view text) {
    return find_bare_lf(text) != std::string_view::npos;
}

void append_with_crlf(std::string& out, std::string_view text) {
    for (auto at = find_bare_lf(text); at != std::string_view::npos; at = find_bare_lf(text)) {
        out += text.substr(0, at);
        out += "\r\n";
        text.remove_prefix(at + 1);
    }
    out += text;
}

}  // namespace hisp::mime
