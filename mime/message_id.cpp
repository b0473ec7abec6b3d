#include "mime/message_id.h"

#include <algorithm>

#include "base/crypto.h"
#include "base/ids.h"
#include "base/text.h"
#include "base/unicode.h"
#include "mime/scanner.h"

namespace hisp::mime {
namespace {

// RFC 5322 2.1.1: an id cannot be folded, so it has to fit on a line.
constexpr std::size_t max_length = 995;

bool is_literal_character(char c) {
    return is_visible_ascii(c) && c != '[' && c != ']' && c != '\\';
}

// Consumes an id (RFC 5322 3.6.4, and 4.5.4 for a quoted left side). Returns an empty string if no
// id comes next.
std::string take_id(Scanner& scanner) {
    const auto take_dot_atom = [&] {
        const auto text =
            scanner.take_while([](char c) { return is_atom_character(c) || c == '.'; });
        return is_dot_atom(text) ? std::string(text) : std::string();
    };
    const auto quoted = scanner.take_quoted();
    const auto left = quoted ? quote(*quoted) : take_dot_atom();
    if (left.empty() || !scanner.take('@') ||
        std::ranges::any_of(left, [](char c) { return is_control(c) || !is_ascii(c); })) {
        return {};
    }
    if (scanner.take('[')) {
        const std::string literal(scanner.take_while(is_literal_character));
        return scanner.take(']') ? left + "@[" + literal + ']' : std::string();
    }
    const auto right = take_dot_atom();
    return right.empty() ? std::string() : left + '@' + right;
}

/// Whether `text` is safe in a header field and, percent-encoded, as a segment of a URI.
bool is_harmless(std::string_view text) {
    return std::ranges::any_of(text, [](char c) { return is_alphanumeric(c) || !is_ascii(c); }) &&
           text.find_first_of("<>") == std::string_view::npos && trim(text) == text &&
           one_line(text) == text;
}

/// Returns the text in the last pair of angle brackets if it has an at sign, or else the whole
/// value without brackets.
std::string loosely_bracketed(std::string_view value) {
    const auto last = cut(value.substr(value.rfind('<') + 1), '>').first;
    auto text = to_utf8(contains(last, "@") ? last : value);
    std::erase_if(text, [](char c) { return c == '<' || c == '>'; });
    return collapse_spaces(one_line(text));
}

}  // namespace

MessageId MessageId::generate(const Domain& domain) {
    MessageId id;
    id.text_ = random_uuid() + '@' + domain.str();
    return id;
}

MessageId MessageId::derive(std::string_view name, const Domain& domain) {
    MessageId id;
    id.text_ = to_hex(sha256(name).substr(0, 16)) + '@' + domain.str();
    return id;
}

std::optional<MessageId> MessageId::try_parse(std::string_view text) {
    Scanner scanner(text);
    if (text.empty() || text.size() > max_length ||
        (take_id(scanner) != text && !is_harmless(text))) {
        return std::nullopt;
    }
    MessageId id;
    id.text_ = text;
    return id;
}

std::optional<MessageId> MessageId::from_field(std::string_view value, IdSyntax syntax) {
    if (syntax == IdSyntax::AsFoundInMail) {
        const auto strict = from_field(value);
        return strict ? strict : try_parse(loosely_bracketed(value));
    }
    Scanner scanner(value);
    if (!scanner.take('<')) {
        return std::nullopt;
    }
    const auto text = take_id(scanner);
    return scanner.take('>') && scanner.at_end() ? try_parse(text) : std::nullopt;
}

}  // namespace hisp::mime
