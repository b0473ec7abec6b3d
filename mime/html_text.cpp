#include "mime/html_text.h"

#include <algorithm>
#include <array>
#include <map>

#include "base/text.h"
#include "base/unicode.h"

namespace hisp::mime {
namespace {

constexpr std::size_t longest_reference = 10;

/// Returns the UTF-8 for an HTML character reference, or an empty string if `name` is unknown.
std::string character_named(std::string_view name) {
    static const std::map<std::string_view, std::string_view> known{
        {"amp", "&"},   {"lt", "<"},    {"gt", ">"},    {"quot", "\""},
        {"apos", "'"},  {"nbsp", " "},  {"lsquo", "‘"}, {"rsquo", "’"},
        {"ldquo", "“"}, {"rdquo", "”"}, {"ndash", "–"}, {"mdash", "—"}};
    if (const auto found = known.find(name); found != known.end()) {
        return std::string(found->second);
    }
    if (!name.starts_with('#')) {
        return {};
    }
    const bool is_hex = starts_with_ignoring_case(name, "#x");
    const auto code = parse_unsigned(name.substr(is_hex ? 2 : 1), is_hex ? 16 : 10);
    std::string utf32;
    for (unsigned shift = 0; code && shift < 32; shift += 8) {
        utf32 += static_cast<char>(*code >> shift);
    }
    return to_utf8(utf32, "UTF-32LE");
}

void append_unescaped(std::string& out, std::string_view text) {
    for (auto at = text.find('&'); at != std::string_view::npos; at = text.find('&')) {
        out += text.substr(0, at);
        text.remove_prefix(at + 1);
        const auto end = text.substr(0, longest_reference).find(';');
        const auto character =
            end != std::string_view::npos ? character_named(text.substr(0, end)) : "";
        out += character.empty() ? "&" : character;
        text.remove_prefix(character.empty() ? 0 : end + 1);
    }
    out += text;
}

/// Returns the name of the tag that `markup` begins with. `markup` must be in lower case.
std::string_view tag_name(std::string_view markup) {
    markup.remove_prefix(markup.starts_with("</") ? 2 : 1);
    return {markup.begin(), std::ranges::find_if_not(markup, is_alphanumeric)};
}

/// Returns the length of the tag or comment that `markup` begins with. The content of a style,
/// script or title is never shown, so it counts as part of the tag.
std::size_t markup_length(std::string_view markup) {
    const auto name = tag_name(markup);
    std::size_t end = 0;
    if (markup.starts_with("<!--")) {
        end = markup.find("-->");
    } else if (!markup.starts_with("</") &&
               (name == "style" || name == "script" || name == "title")) {
        end = markup.find("</" + std::string(name));
    }
    return std::min(markup.find('>', end), markup.size() - 1) + 1;
}

}  // namespace

std::string words_in_html(std::string_view html) {
    static constexpr std::array<std::string_view, 8> within_words{"a", "b",    "em",     "font",
                                                                  "i", "span", "strong", "u"};
    const auto lowered = to_lower(html);
    std::string words;
    for (std::size_t at = 0; at < html.size();) {
        const auto open = std::min(html.find('<', at), html.size());
        append_unescaped(words, html.substr(at, open - at));
        const auto markup = std::string_view(lowered).substr(open);
        const auto name = markup.empty() ? "" : tag_name(markup);
        // An address in angle brackets is often left unescaped, and is what the reader needs.
        const auto inside = cut(markup.substr(0, 256), '>').first;
        const bool is_tag =
            (!name.empty() || markup.starts_with("<!") || markup.starts_with("<?")) &&
            (!contains(inside, "@") || contains(inside, " "));
        if (!is_tag) {
            words += markup.substr(0, 1);
        } else if (std::ranges::count(within_words, name) == 0) {
            words += ' ';
        }
        at = open + (is_tag ? markup_length(markup) : 1);
    }
    return collapse_spaces(words);
}

}  // namespace hisp::mime
