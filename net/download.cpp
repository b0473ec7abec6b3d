#include "net/download.h"

#include "base/error.h"

namespace hisp::net {
namespace {

constexpr int max_redirects = 5;

bool is_redirect(int status) {
    return status == 301 || status == 302 || status == 303 || status == 307 || status == 308;
}

void follow(OutboundRequest& request, const Response& redirect) {
    const auto target = request.url.resolve(redirect.headers.find("Location").value_or("//"));
    if (!target || (target->scheme == Scheme::Http && request.url.scheme == Scheme::Https)) {
        throw Error(Reason::DownloadFailed, "{} redirects to a URL that is unusable or less safe.",
                    request.url.str());
    }
    if (target->origin() != request.url.origin()) {
        request.chosen_by = ChosenBy::Outsider;
    }
    request.url = *target;
}

}  // namespace

Task<std::string> download(HttpClient& client, OutboundRequest request) {
    for (int redirects = 0; redirects <= max_redirects; ++redirects) {
        auto response = co_await client.send(request);
        if (response.status == 200) {
            co_return std::move(response.body);
        }
        if (!is_redirect(response.status)) {
            throw Error(response.asks_to_retry() ? Reason::PeerUnavailable : Reason::DownloadFailed,
                        "{} answers HTTP {}.", request.url.str(), response.status);
        }
        follow(request, response);
    }
    throw Error(Reason::DownloadFailed, "{} is reached only after more than {} redirects.",
                request.url.str(), max_redirects);
}

}  // namespace hisp::net
