#include <algorithm>

#include "hisp/cli/commands.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/config/mhs_file.h"
#include "hisp/config/tls_files.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/anchors.h"
#include "hisp/core/registry/bundles.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/peers.h"
#include "hisp/core/trust/trust_cache.h"
#include "hisp/server/expiry_watch.h"
#include "hisp/server/node.h"
#include "store/store.h"

namespace hisp::cli {
namespace {

using Warnings = std::vector<std::string>;

void check_domain(store::Reader& reader, const Domain& domain, Time now, Warnings& warnings) {
    if (core::list_anchors(reader, domain).empty()) {
        warnings.push_back(
            fmt::format("{0} trusts nobody. Run `hisp anchor add {0} FILE`.", domain.str()));
    }
    for (const auto& bundle : core::list_bundles(reader, domain)) {
        if (!bundle.last_error.empty()) {
            warnings.push_back(fmt::format("A bundle of {} keeps its anchors of {}. {}",
                                           domain.str(), format_date(bundle.refreshed),
                                           bundle.last_error));
        }
    }
    core::TrustCache trust;
    for (const auto& account : core::list_accounts(reader, domain)) {
        if (std::ranges::none_of(
                trust.published(reader, account, now), [&](const certs::Certificate& certificate) {
                    return certificate.is_valid_at(now) &&
                           certs::binding_of(certificate, account.address) != certs::Binding::None;
                })) {
            warnings.push_back(fmt::format("{} has no valid certificate. See `hisp cert --help`.",
                                           account.address.str()));
        }
    }
}

void check_party(store::Reader& reader, const mhs::Party& party, Time now, Warnings& warnings) {
    const auto account = party.address ? core::find_account(reader, *party.address) : std::nullopt;
    if (party.address && (!account || account->end_to_end)) {
        warnings.push_back(fmt::format("The party {} needs {} as an ordinary user.", party.id,
                                       party.address->str()));
    }
    constexpr auto notice = std::chrono::days(30);
    if (!party.certificates.empty() &&
        std::ranges::none_of(party.certificates, [&](const certs::Certificate& certificate) {
            return certificate.is_valid_at(now + notice);
        })) {
        warnings.push_back(fmt::format(
            "The party {} has no certificate that is valid in {} days. Add its next one.", party.id,
            notice.count()));
    }
}

void check_config(const Call& call) {
    auto installation = open_installation(call);
    const auto now = installation.clock.now();
    auto warnings = server::expiry_warnings(installation);
    server::Node(installation).own_tls.present(config::load_client_credential(installation));
    for (const auto& identity : config::load_tls_identities(installation)) {
        const net::TlsServer accepted_by_openssl({config::as_tls_credential(identity)});
    }
    const auto key_file = installation.directory / installation.config.master_key;
    if ((std::filesystem::status(key_file).permissions() & std::filesystem::perms::others_all) !=
        std::filesystem::perms::none) {
        warnings.push_back(fmt::format("Everybody may use the master key. Run `chmod 600 {}`.",
                                       key_file.native()));
    }
    const auto local_directory = config::load_mhs_local_directory(installation);
    installation.store->read([&](store::Reader& reader) {
        const auto& smtp = installation.config.smtp;
        if (!smtp.listen &&
            (smtp.smarthost || std::ranges::any_of(core::list_peers(reader),
                                                   hisp::smtp::smtp_protocol.is_route_of))) {
            warnings.emplace_back(
                "Mail goes out by SMTP, but smtp.listen is off, so no notification can come back.");
        }
        for (const auto& party : local_directory.parties) {
            check_party(reader, party, now, warnings);
        }
        for (const auto& credential : core::list_credentials(reader, std::nullopt)) {
            if (auto gap = core::gap_in_chain(reader, credential, now)) {
                warnings.push_back(std::move(*gap));
            }
        }
        for (const auto& domain : core::list_domains(reader)) {
            check_domain(reader, domain.name, now, warnings);
        }
    });
    for (const auto& warning : warnings) {
        say("Warning: {}", warning);
    }
    say("The settings, master key, store and TLS files in {} are usable.",
        installation.directory.native());
}

}  // namespace

Command config_commands() {
    return {.name = "config",
            .summary = "The settings in hisp.toml",
            .examples = {"hisp config check"},
            .subcommands = {{"check",
                             "Check the settings and all that the server needs to start",
                             {"hisp config check --dir /var/lib/hisp"},
                             {},
                             check_config}}};
}

}  // namespace hisp::cli
