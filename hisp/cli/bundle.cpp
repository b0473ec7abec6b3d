#include "base/text.h"
#include "base/unicode.h"
#include "hisp/admin/listings.h"
#include "hisp/admin/validation.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/certificate_options.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/direction_flags.h"
#include "hisp/command_line/terminal.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/bundles.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/records.h"
#include "hisp/server/node.h"
#include "store/store.h"

namespace hisp::cli {
namespace {

/// Returns the call's URL in the one spelling under which it is stored. A path becomes a file URL.
std::string url_of(const Call& call) {
    auto text = call.text("URL");
    if (const auto url = net::Url::try_parse_http_too(text)) {
        return url->str();
    }
    constexpr auto file_scheme = core::Bundle::file_scheme;
    text.erase(0, text.starts_with(file_scheme) ? file_scheme.size() : 0);
    if (text.empty() || contains(text, "://")) {
        throw Error(Reason::InvalidArgument,
                    "{} is not usable. Give an https or http URL without a login, or a file.",
                    excerpt(text));
    }
    return std::string(file_scheme) + std::filesystem::absolute(text).lexically_normal().native();
}

void add_bundle(const Call& call) {
    const core::Bundle bundle{.domain = Domain::parse(call.text("DOMAIN")),
                              .url = url_of(call),
                              .direction = direction_of(call),
                              .signers = core::to_stored(certificates_of(call, "--signer")),
                              .tls_roots = core::to_stored(certificates_of(call, "--tls-ca"))};
    admin::require_authentic(bundle);
    auto installation = open_installation(call);
    installation.store->read(
        [&](store::Reader& reader) { core::require_hosted(reader, bundle.domain); });
    server::Node node(installation);
    const auto anchors =
        block_on(core::download_bundle(node.fetcher, bundle, node.core.settings.trust.receiving));
    installation.change(
        [&](const core::Change& change) { core::add_bundle(change, bundle, anchors); });
    say("{} trusts the {} anchor(s) of {} for {}.", bundle.domain.str(), anchors.size(), bundle.url,
        purposes.of(bundle.direction));
    say("The server refreshes it every {}. `hisp anchor list` shows them.",
        format_duration(node.core.settings.bundle_refresh));
}

void list_bundles(const Call& call) {
    const auto domain = call.parsed_if_given<Domain>("DOMAIN");
    Listing listing{{"domain", "url", "direction", "anchors", "refreshed", "last_error"},
                    "There are no bundles. Add one with `hisp bundle add`."};
    listing.rows = open_installation(call).store->read(
        [&](store::Reader& reader) { return admin::bundles(reader, domain); });
    listing.print(call);
}

void refresh(const Call& call) {
    const auto domain = call.parsed_if_given<Domain>("DOMAIN");
    auto installation = open_installation(call);
    auto bundles = installation.store->read(
        [&](store::Reader& reader) { return core::list_bundles(reader, domain); });
    if (call.has("URL")) {
        std::erase_if(bundles,
                      [url = url_of(call)](const auto& bundle) { return bundle.url != url; });
    }
    if (bundles.empty() && domain) {
        throw Error(Reason::NotFound, "There is no such bundle. See `hisp bundle list`.");
    }
    server::Node node(installation);
    std::size_t failures = 0;
    for (const auto& bundle : bundles) {
        if (const auto failure = block_on(core::refresh_bundle(
                *installation.store, node.fetcher, installation.clock, installation.actor, bundle,
                node.core.settings.trust.receiving))) {
            remark("Warning: {}", failure->detail());
            ++failures;
        }
    }
    if (failures > 0) {
        throw Error(Reason::BundleUnusable,
                    "{} of {} bundle(s) are not refreshed, and keep the anchors that they had.",
                    failures, bundles.size());
    }
    say("{} bundle(s) refreshed.", bundles.size());
}

void remove_bundle(const Call& call) {
    const auto domain = Domain::parse(call.text("DOMAIN"));
    const auto url = url_of(call);
    open_installation(call).change(
        [&](const core::Change& change) { core::remove_bundle(change, domain, url); });
    say("{} no longer trusts the anchors of {}.", domain.str(), url);
}

}  // namespace

Command bundle_commands() {
    const auto domain = argument("DOMAIN", "The domain hosted here that does the trusting");
    const auto any_domain = argument("DOMAIN", "Only this domain's", Presence::Optional);
    const std::string target = " direct.clinic.example https://trust.example/bundle.p7m";
    return {
        .name = "bundle",
        .summary = "Sets of anchors that a trust community keeps",
        .examples = {"hisp bundle add" + target + " --signer community.pem", "hisp bundle list"},
        .subcommands = {
            {"add",
             "Trust every anchor of a bundle, now and after each refresh",
             {"hisp bundle add" + target + " --signer community.pem"},
             {domain, argument("URL", "Of a .p7b or .p7m; a file will do"),
              option("--signer", "FILE", "Demand a signature by this very certificate",
                     Presence::Repeated),
              option("--tls-ca", "FILE", "Verify its server by this CA, not the system's",
                     Presence::Repeated),
              flag("--incoming-only", "For receiving only"),
              flag("--outgoing-only", "For sending only")},
             add_bundle},
            {"list",
             "List the bundles",
             {"hisp bundle list --json"},
             {any_domain, json_flag()},
             list_bundles},
            {"refresh",
             "Fetch bundles again now. One that fails keeps its anchors",
             {"hisp bundle refresh", "hisp bundle refresh" + target},
             {any_domain, argument("URL", "Only this one", Presence::Optional)},
             refresh},
            {"remove",
             "Stop trusting a bundle's anchors, at once",
             {"hisp bundle remove" + target},
             {domain, argument("URL", "From `hisp bundle list`")},
             remove_bundle},
        }};
}

}  // namespace hisp::cli
