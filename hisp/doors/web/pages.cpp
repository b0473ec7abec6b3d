#include "hisp/doors/web/pages.h"

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/doors/http/paths.h"
#include "hisp/doors/web/assets.h"

namespace hisp::web {
namespace {

// The Content-Security-Policy of the pages allows nothing inline and nothing from another origin.
// With Trusted Types, no string can become markup.
constexpr std::string_view page_policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "frame-src 'self'; "
    "form-action 'none'; base-uri 'none'; frame-ancestors 'none'; require-trusted-types-for "
    "'script'; trusted-types read-only";

Assets::const_iterator find_asset(const net::RequestHead& head) {
    constexpr std::string_view folder = "/assets/";
    const std::string path(cut(http::origin_form(head.target), '?').first);
    if (path == "/" || path == "/openapi.json") {
        return assets().find(path == "/" ? "index.html" : "openapi.json");
    }
    return path.starts_with(folder) ? assets().find(path.substr(folder.size())) : assets().end();
}

std::string type_of(std::string_view name) {
    static const std::map<std::string_view, std::string> types{
        {"css", "text/css; charset=utf-8"},
        {"html", "text/html; charset=utf-8"},
        {"js", "text/javascript; charset=utf-8"},
        {"json", "application/json"},
        {"svg", "image/svg+xml"}};
    return types.at(name.substr(name.rfind('.') + 1));
}

}  // namespace

bool is_page(const net::RequestHead& head) {
    return find_asset(head) != assets().end();
}

net::Response serve_page(const net::RequestHead& head) {
    if (head.method != "GET" && head.method != "HEAD") {
        return {405, {{"Allow", "GET, HEAD"}}};
    }
    const auto& [name, bytes] = *find_asset(head);
    const auto tag = '"' + to_hex(sha256(bytes).substr(0, 12)) + '"';
    const bool is_unchanged = head.headers.has_token("If-None-Match", tag);
    // index.html is never cached, so that going back cannot show mail after signing out.
    return {is_unchanged ? 304 : 200,
            {{"Content-Type", type_of(name)},
             {"ETag", tag},
             {"Cache-Control", name == "index.html" ? "no-store" : "no-cache"},
             {"Content-Security-Policy", std::string(page_policy)},
             {"X-Content-Type-Options", "nosniff"},
             {"Referrer-Policy", "no-referrer"},
             {"Cross-Origin-Opener-Policy", "same-origin"}},
            is_unchanged ? "" : std::string(bytes)};
}

}  // namespace hisp::web
