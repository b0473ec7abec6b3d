#include "hisp/web/html_mail.h"

#include <algorithm>
#include <map>
#include <set>

#include "base/text.h"
#include "base/unicode.h"

namespace hisp::web {
namespace {

constexpr std::string_view policy =
    "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'none'; "
    "base-uri 'none'; frame-ancestors 'self'";

/// The name of the tag that `text` begins with, after its `<`.
std::string tag_name(std::string_view text) {
    const auto start = text.substr(text.starts_with('/') ? 1 : 0, 12);
    return to_lower(
        start.substr(0, static_cast<std::size_t>(std::ranges::find_if_not(start, is_alphanumeric) -
                                                 start.begin())));
}

/// Takes one from the start of `text`, after its `&`.
std::string take_reference(std::string_view& text) {
    static const std::map<std::string_view, std::string> named{
        {"amp", "&"}, {"apos", "'"}, {"gt", ">"}, {"lt", "<"}, {"nbsp", " "}, {"quot", "\""}};
    const auto name = cut(text.substr(0, 10), ';').first;
    std::string character = named.contains(name) ? named.at(name) : "";
    if (name.starts_with('#')) {
        const auto code = name.starts_with("#x") ? parse_unsigned(name.substr(2), 16)
                                                 : parse_unsigned(name.substr(1));
        const auto wide = static_cast<wchar_t>(code.value_or(0xFFFD));
        character = to_utf8({reinterpret_cast<const char*>(&wide), sizeof wide}, "wchar_t");
    }
    text.remove_prefix(character.empty() ? 0 : std::min(text.size(), name.size() + 1));
    return character.empty() ? "&" : character;
}

}  // namespace

// The policy stops every load, but not the connections that a browser opens ahead of one. Those
// come from these elements alone, and a tag cannot be spelt in any other way.
net::Response sandboxed_page(std::string_view utf8) {
    static const std::set<std::string> connecting{"a",    "area",   "base",   "embed",
                                                  "form", "frame",  "iframe", "link",
                                                  "meta", "object", "portal"};
    std::string page =
        "<!DOCTYPE html><style>body{font:15px/1.5 "
        "system-ui,sans-serif;overflow-wrap:anywhere}x-a{text-decoration:underline}</style>";
    for (auto at = utf8.find('<'); at != std::string_view::npos; at = utf8.find('<')) {
        const auto opening = at + (utf8.substr(at).starts_with("</") ? 2 : 1);
        page += utf8.substr(0, opening);
        page += connecting.contains(tag_name(utf8.substr(at + 1))) ? "x-" : "";
        utf8.remove_prefix(opening);
    }
    page += utf8;
    return {200,
            {{"Content-Type", "text/html; charset=utf-8"},
             {"Content-Security-Policy", std::string(policy)},
             {"X-DNS-Prefetch-Control", "off"},
             {"Referrer-Policy", "no-referrer"}},
            std::move(page)};
}

std::string text_of_html(std::string_view utf8) {
    static const std::set<std::string> hidden{"script", "style", "title"};
    static const std::set<std::string> breaking{"br", "div", "h1", "h2", "h3",
                                                "h4", "li",  "p",  "tr"};
    std::string text;
    bool is_hidden = false;
    const auto separate = [&](char separator) {
        while (text.ends_with(' ') || (text.ends_with('\n') && separator == '\n')) {
            text.pop_back();
        }
        text.append(text.empty() || text.ends_with('\n') ? 0 : 1, separator);
    };
    while (!utf8.empty()) {
        const char c = utf8.front();
        utf8.remove_prefix(1);
        if (c == '<' && (utf8.starts_with('!') || !tag_name(utf8).empty())) {
            const auto name = tag_name(utf8);
            is_hidden = hidden.contains(name) ? !utf8.starts_with('/') : is_hidden;
            if (breaking.contains(name) || name == "td" || name == "th") {
                separate(breaking.contains(name) ? '\n' : ' ');
            }
            utf8 = cut(utf8, '>').second;
        } else if (is_space(c)) {
            separate(' ');
        } else if (!is_hidden) {
            text += c == '&' ? take_reference(utf8) : std::string(1, c);
        }
    }
    return printable(trim(text));
}

}  // namespace hisp::web
