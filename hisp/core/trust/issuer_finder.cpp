#include "hisp/core/trust/issuer_finder.h"

#include "certs/key_files.h"
#include "certs/urls.h"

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
        answer.expires = clock_.instant() + remember_for;
    }
    co_return answer;
}

Task<bool> IssuerFinder::extend(const certs::Certificate& certificate, certs::Certificates& pool,
                                Instant deadline, const Trace& trace) {
    // The branches are limited because a stranger's certificate decides what is fetched.
    constexpr std::size_t max_branches = 3;
    const auto ends = certs::lacking_an_issuer(certificate, pool);
    std::optional<Error> trouble;
    for (std::size_t at = 0; at < std::min(ends.size(), max_branches); ++at) {
        try {
            const bool extended = co_await add_issuer_of(ends[at], pool, deadline, trace);
            if (extended) {
                co_return true;
            }
        } catch (const Error& error) {
            trouble = error;
        }
    }
    if (trouble) {
        throw Error(*trouble);
    }
    co_return false;
}

Task<bool> IssuerFinder::add_issuer_of(const certs::Certificate& top, certs::Certificates& pool,
                                       Instant deadline, const Trace& trace) {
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
