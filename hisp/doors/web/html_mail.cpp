#include "hisp/doors/web/html_mail.h"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "base/base64.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/doors/web/part_json.h"

namespace hisp::web {
namespace {

constexpr std::string_view mail_policy =
    "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'none'; "
    "base-uri 'none'; frame-ancestors 'self'";

/// Returns the lower-case name of a tag. `text` begins just after the tag's `<`.
std::string tag_name(std::string_view text) {
    const auto start = text.substr(text.starts_with('/') ? 1 : 0, 12);
    return to_lower(
        start.substr(0, static_cast<std::size_t>(std::ranges::find_if_not(start, is_alphanumeric) -
                                                 start.begin())));
}

// Replaces cid: URLs (RFC 2392) with data: URLs. One picture may be referred to many times, so the
// size of the result is limited.
std::string with_pictures(std::string_view html, const std::vector<mime::Attachment>& parts) {
    constexpr std::size_t largest = std::size_t{32} << 20U;
    constexpr std::string_view scheme = "cid:";
    std::map<std::string_view, std::string_view> pictures;
    for (const auto& part : parts) {
        if (!parts::image_type_of(part.bytes).empty()) {
            pictures.emplace(part.content_id, part.bytes);
        }
    }
    std::string page;
    for (auto at = html.find(scheme); at != std::string_view::npos; at = html.find(scheme)) {
        const auto start = html.substr(at + scheme.size(), 256);
        const auto id = start.substr(0, start.find_first_of("\"'> )"));
        const auto picture = pictures.find(id);
        page += html.substr(0, at);
        page += picture == pictures.end() || page.size() + picture->second.size() > largest
                    ? std::string(html.substr(at, scheme.size() + id.size()))
                    : fmt::format("data:{};base64,{}", parts::image_type_of(picture->second),
                                  base64_encode(picture->second));
        html.remove_prefix(at + scheme.size() + id.size());
    }
    return page.append(html);
}

}  // namespace

// The Content-Security-Policy stops every load, but not the connections that a browser opens in
// advance. Only these elements cause those, so they are renamed; a tag has no other spelling.
net::Response sandboxed_page(std::string_view utf8, const std::vector<mime::Attachment>& siblings) {
    static const std::set<std::string> connecting{"a",    "area",   "base",   "embed",
                                                  "form", "frame",  "iframe", "link",
                                                  "meta", "object", "portal"};
    std::string page =
        "<!DOCTYPE html><style>body{font:15px/1.5 "
        "system-ui,sans-serif;overflow-wrap:anywhere}img{max-width:100%}"
        "x-a[href^=http]::after{content:' (' attr(href) ')'}</style>";
    for (auto at = utf8.find('<'); at != std::string_view::npos; at = utf8.find('<')) {
        const auto opening = at + (utf8.substr(at).starts_with("</") ? 2 : 1);
        page += utf8.substr(0, opening);
        page += connecting.contains(tag_name(utf8.substr(at + 1))) ? "x-" : "";
        utf8.remove_prefix(opening);
    }
    page += utf8;
    return {200,
            {{"Content-Type", "text/html; charset=utf-8"},
             {"Content-Security-Policy", std::string(mail_policy)},
             {"X-DNS-Prefetch-Control", "off"},
             {"Referrer-Policy", "no-referrer"}},
            with_pictures(page, siblings)};
}

}  // namespace hisp::web
