#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hisp::mime {

/// Whether `c` is `atext`, a character that an atom may have (RFC 5322 3.2.3).
bool is_atom_character(char c);
bool is_dot_atom(std::string_view text);

/// Returns `text` as a quoted string, with escapes (RFC 5322 3.2.4).
std::string quote(std::string_view text);

/// Walks an unfolded field value. Every step first passes over blanks and comments.
class Scanner {
public:
    explicit Scanner(std::string_view text) : rest_(text) {}

    bool at_end();
    bool next_is(char c);
    /// Consumes `c` if it comes next.
    bool take(char c);
    /// Consumes whatever character comes next.
    void skip_one();
    std::string_view take_while(bool (*wanted)(char));
    /// Consumes a quoted string and returns its content, or nothing if none comes next or
    /// it never ends.
    std::optional<std::string> take_quoted();

private:
    void skip_blanks_and_comments();

    std::string_view rest_;
    /// These flags remember a comment or quoted string that never ends. Searching for its end again
    /// at each later parenthesis or quotation mark would take quadratic time.
    bool in_unclosed_comment_ = false;
    bool in_unclosed_quote_ = false;
};

}  // namespace hisp::mime
