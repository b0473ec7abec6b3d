#include "hisp/core/issuer_finder.h"

#include "certs/key_files.h"
#include "certs/pointers.h"

namespace hisp::core {
namespace {

using Result = CheckStep::Result;

constexpr std::size_t max_download = std::size_t{128} * 1024;
constexpr std::size_t max_certificates = 32;

}  // namespace

Task<IssuerFinder::Cache::Answer> IssuerFinder::download(std::string url) {
    const Download request{std::move(url), max_download};
    const auto bytes = co_await web_.fetch(request);
    Cache::Answer answer{certs::parse_certificates(bytes)};
    auto& found = answer.value;
    found.erase(
        found.begin() + static_cast<std::ptrdiff_t>(std::min(found.size(), max_certificates)),
        found.end());
    if (!found.empty()) {
        answer.expires = clock_.now() + remember_for;
    }
    co_return answer;
}

Task<bool> IssuerFinder::extend(const certs::Certificate& certificate, certs::Certificates& pool,
                                Time deadline, const Trace& trace) {
    const auto chain = certs::issuers_of(certificate, pool);
    const auto top = chain.empty() ? certificate : chain.back();
    if (top.is_self_issued()) {
        co_return false;
    }
    std::optional<std::string> trouble;
    for (const auto& url : certs::issuer_urls(top)) {
        const Cache::Question question = [this, url] { return download(url); };
        const auto pending = cache_.recall_or_ask(url, question);
        try {
            const auto found = co_await pending.answer.wait_until(clock_, deadline);
            if (!found) {
                throw Error(Reason::PeerUnavailable, "{} is slow to answer.", url);
            }
            const auto issuers = certs::issuers_of(top, *found);
            trace.add("issuer", issuers.empty() ? Result::Noted : Result::Passed, "{} has {}", url,
                      issuers.empty() ? "no issuer of " + top.label() : issuers.front().label());
            if (!issuers.empty()) {
                pool.insert(pool.end(), found->begin(), found->end());
                co_return true;
            }
        } catch (const Error& error) {
            trace.add("issuer", Result::Noted, "{}: {}", url, error.detail());
            trouble = error.temporary() ? error.detail() : trouble;
        }
    }
    if (trouble) {
        throw Error(Reason::PeerUnavailable, "The issuer of {} could not be fetched. {}",
                    top.label(), *trouble);
    }
    co_return false;
}

}  // namespace hisp::core
