#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hisp::mime {

/// RFC 5322 3.2.3
bool is_atom_character(char c);
bool is_dot_atom(std::string_view text);

/// RFC 5322 3.2.4: `text` in quotation marks, with escapes.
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
    /// The content of the quoted string that comes next; empty if there is none or it never ends.
    std::optional<std::string> take_quoted();

private:
    void skip_blanks_and_comments();

    std::string_view rest_;
    /// Looking for their ends again at each later parenthesis or quotation mark would take
    /// quadratic time.
    bool in_unclosed_comment_ = false;
    bool in_unclosed_quote_ = false;
};

}  // namespace hisp::mime
