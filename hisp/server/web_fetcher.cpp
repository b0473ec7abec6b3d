#include "hisp/server/web_fetcher.h"

#include <algorithm>

#include "base/unicode.h"
#include "net/download.h"

namespace hisp::server {

Task<std::string> WebFetcher::fetch(const core::Download& download) {
    const auto url = net::Url::try_parse_http_too(download.url);
    if (!url) {
        throw Error(Reason::DownloadFailed, "{} is not a usable HTTP URL.", excerpt(download.url));
    }
    net::OutboundRequest request{
        .method = download.body.empty() ? "GET" : "POST",
        .url = *url,
        .tls = tls_.trusting(download.tls_roots),
        .chosen_by = download.vouched_for ? net::ChosenBy::Operator : net::ChosenBy::Outsider,
        .body = download.body,
        .response_limit = download.limit};
    if (!download.body.empty()) {
        request.headers.add("Content-Type", download.content_type);
    }
    co_return co_await net::download(client_, request);
}

}  // namespace hisp::server
