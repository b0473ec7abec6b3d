#include "mime/scanner.h"

#include <algorithm>

#include "base/text.h"

namespace hisp::mime {
namespace {

// Returns the length of a comment, which may nest (RFC 5322 3.2.2). Returns zero for one that never
// ends, so that it stays an error.
std::size_t comment_length(std::string_view text) {
    int depth = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (text[at] == '\\') {
            ++at;
        } else if (text[at] == '(') {
            ++depth;
        } else if (text[at] == ')' && --depth == 0) {
            return at + 1;
        }
    }
    return 0;
}

}  // namespace

bool is_atom_character(char c) {
    return is_alphanumeric(c) || contains("!#$%&'*+-/=?^_`{|}~", {&c, 1});
}

bool is_dot_atom(std::string_view text) {
    return std::ranges::all_of(split(text, '.'), [](std::string_view atom) {
        return !atom.empty() && std::ranges::all_of(atom, is_atom_character);
    });
}

std::string quote(std::string_view text) {
    std::string result = "\"";
    for (const char c : text) {
        if (c == '"' || c == '\\') {
            result += '\\';
        }
        result += c;
    }
    return result + '"';
}

bool Scanner::at_end() {
    skip_blanks_and_comments();
    return rest_.empty();
}

bool Scanner::next_is(char c) {
    skip_blanks_and_comments();
    return rest_.starts_with(c);
}

bool Scanner::take(char c) {
    const bool found = next_is(c);
    rest_.remove_prefix(found ? 1 : 0);
    return found;
}

void Scanner::skip_one() {
    rest_.remove_prefix(at_end() ? 0 : 1);
}

std::string_view Scanner::take_while(bool (*wanted)(char)) {
    skip_blanks_and_comments();
    const std::string_view taken(rest_.begin(), std::ranges::find_if_not(rest_, wanted));
    rest_.remove_prefix(taken.size());
    return taken;
}

std::optional<std::string> Scanner::take_quoted() {
    if (!next_is('"') || in_unclosed_quote_) {
        return std::nullopt;
    }
    std::string content;
    for (std::size_t at = 1; at < rest_.size(); ++at) {
        if (rest_[at] == '"') {
            rest_.remove_prefix(at + 1);
            return content;
        }
        if (rest_[at] == '\\' && at + 1 < rest_.size()) {
            ++at;
        }
        content += rest_[at];
    }
    in_unclosed_quote_ = true;
    return std::nullopt;
}

void Scanner::skip_blanks_and_comments() {
    for (std::size_t skipped = 1; skipped > 0 && !rest_.empty(); rest_.remove_prefix(skipped)) {
        if (rest_.front() == '(' && !in_unclosed_comment_) {
            skipped = comment_length(rest_);
            in_unclosed_comment_ = skipped == 0;
        } else {
            skipped = is_space(rest_.front()) ? 1 : 0;
        }
    }
}

}  // namespace hisp::mime
