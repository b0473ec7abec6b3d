#include "hisp/core/registry/bundles.h"

#include <algorithm>

#include "base/crypto.h"
#include "base/files.h"
#include "base/log.h"
#include "base/text.h"
#include "base/unicode.h"
#include "certs/bundle.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/layout.h"
#include "store/store.h"

namespace hisp::core {
namespace {

constexpr std::size_t max_bundle_bytes = std::size_t{8} << 20U;

// The URL is hashed because it may be longer than a key.
std::string bundle_key(const Domain& domain, const std::string& url) {
    return key_of(domain.str(), to_hex(sha256(url).substr(0, 16)));
}

std::string anchor_key(const Bundle& bundle, std::string_view fingerprint) {
    return key_of(bundle_key(bundle.domain, bundle.url), fingerprint);
}

/// Replaces a bundle's anchors by `wanted`, with an audit record for each one added or removed.
void replace_anchors(const Change& change, const Bundle& bundle,
                     const certs::Certificates& wanted) {
    const auto note = [&](const Event& event, const certs::Certificate& anchor) {
        change.note_administration(event, bundle.domain.str(),
                                   fmt::format("{}, from {}", anchor.label(), bundle.url));
    };
    certs::Certificates kept;
    for (const auto& anchor : anchors_in(change.writer, bundle)) {
        const auto certificate = parse_stored(anchor.certificate);
        if (certs::includes(wanted, certificate) && anchor.direction == bundle.direction) {
            kept.push_back(certificate);
        } else {
            layout::bundle_anchors.erase(change.writer,
                                         anchor_key(bundle, certificate.fingerprint()));
            note(events::anchor_removed, certificate);
        }
    }
    for (const auto& certificate : wanted) {
        if (!certs::includes(kept, certificate)) {
            layout::bundle_anchors.put(
                change.writer, anchor_key(bundle, certificate.fingerprint()),
                {bundle.domain, {certificate.der()}, bundle.direction, change.now, bundle.url});
            note(events::anchor_added, certificate);
        }
    }
}

void store_refreshed(const Change& change, Bundle bundle, const certs::Certificates& anchors) {
    replace_anchors(change, bundle, anchors);
    bundle.refreshed = bundle.attempted = change.now;
    bundle.last_error.clear();
    layout::bundles.put(change.writer, bundle_key(bundle.domain, bundle.url), bundle);
}

}  // namespace

std::vector<Bundle> list_bundles(store::Reader& reader, const std::optional<Domain>& domain) {
    return layout::bundles.all(reader, domain ? key_of(domain->str()) : "");
}

std::vector<Anchor> anchors_in(store::Reader& reader, const Bundle& bundle) {
    return layout::bundle_anchors.all(reader, anchor_key(bundle, ""));
}

Task<certs::Certificates> download_bundle(Fetcher& web, const Bundle& bundle,
                                          certs::Strength strength) {
    std::string bytes;
    if (bundle.url.starts_with(Bundle::file_scheme)) {
        bytes = read_file(bundle.url.substr(Bundle::file_scheme.size()));
    } else {
        const Download request{.url = bundle.url,
                               .limit = max_bundle_bytes,
                               .vouched_for = true,
                               .tls_roots = bundle.tls_roots};
        bytes = co_await web.fetch(request);
    }
    try {
        co_return certs::read_bundle(bytes, parse_stored(bundle.signers), strength);
    } catch (const Error& error) {
        throw Error(error.reason(), "{} is refused. {}", bundle.url, error.detail());
    }
}

void add_bundle(const Change& change, Bundle bundle, const certs::Certificates& anchors) {
    require_hosted(change.writer, bundle.domain);
    change.note_administration(
        events::bundle_added, bundle.domain.str(),
        fmt::format("{}, direction {}", bundle.url, direction_names.of(bundle.direction)));
    store_refreshed(change, std::move(bundle), anchors);
}

Task<std::optional<Error>> refresh_bundle(store::Store& store, Fetcher& web, Clock& clock,
                                          const Actor& actor, const Bundle& bundle,
                                          certs::Strength strength) {
    certs::Certificates anchors;
    std::optional<Error> failure;
    try {
        anchors = co_await download_bundle(web, bundle, strength);
    } catch (const std::exception& error) {
        failure = Error::from(error);
    }
    co_await store.write([&](store::Writer& writer) {
        const Change change{writer, actor, clock.now()};
        const auto key = bundle_key(bundle.domain, bundle.url);
        auto stored = layout::bundles.get(writer, key);
        // During the download, the bundle may have been removed, refreshed or given other signers.
        if (!stored || stored->refreshed != bundle.refreshed || stored->signers != bundle.signers) {
            return;
        }
        if (!failure) {
            store_refreshed(change, std::move(*stored), anchors);
            return;
        }
        stored->attempted = change.now;
        stored->last_error = failure->detail();
        layout::bundles.put(writer, key, *stored);
        change.note(events::bundle_not_refreshed, {.target = bundle.domain.str(),
                                                   .reason = std::string(failure->code()),
                                                   .detail = failure->detail()});
    });
    co_return failure;
}

void remove_bundle(const Change& change, const Domain& domain, const std::string& url) {
    const auto bundle = layout::bundles.get(change.writer, bundle_key(domain, url));
    if (!bundle) {
        throw Error(Reason::NotFound, "{} has no bundle {}. See `hisp bundle list`.", domain.str(),
                    excerpt(url));
    }
    replace_anchors(change, *bundle, {});
    layout::bundles.erase(change.writer, bundle_key(domain, url));
    change.note_administration(events::bundle_removed, domain.str(), url);
}

Task<> refresh_due_bundles(store::Store& store, Fetcher& web, Clock& clock,
                           const Settings& settings, const std::function<bool()>& is_stopped) {
    // A failed refresh is tried again after this time, unless the usual interval is shorter.
    constexpr Duration bundle_retry = std::chrono::hours(1);
    const Actor actor{"schedule"};
    const auto bundles =
        store.read([](store::Reader& reader) { return list_bundles(reader, std::nullopt); });
    for (const auto& bundle : bundles) {
        const auto interval = bundle.last_error.empty()
                                  ? settings.bundle_refresh
                                  : std::min(settings.bundle_refresh, bundle_retry);
        // An attempt in the future was dated by a wrong clock, so the absolute distance counts.
        if (is_stopped() || std::chrono::abs(clock.now() - bundle.attempted) < interval) {
            continue;
        }
        const auto failure =
            co_await refresh_bundle(store, web, clock, actor, bundle, settings.trust.receiving);
        if (failure) {
            log::warning("A bundle of {} is not refreshed, and keeps its anchors of {}. {}",
                         bundle.domain.str(), format_date(bundle.refreshed), failure->detail());
        }
    }
}

}  // namespace hisp::core
