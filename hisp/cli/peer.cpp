#include "certs/key_files.h"
#include "hisp/cli/commands.h"
#include "hisp/cli/installation.h"
#include "hisp/cli/terminal.h"
#include "hisp/core/peers.h"
#include "hisp/core/stored_certificates.h"
#include "hisp/rest/paths.h"

namespace hisp::cli {
namespace {

std::vector<core::Bytes> certificates_in_all(const std::vector<std::string>& files) {
    std::vector<core::Bytes> all;
    for (const auto& file : files) {
        std::ranges::move(core::to_stored(certs::read_certificates(file)), std::back_inserter(all));
    }
    return all;
}

void add(const Call& call) {
    const core::Peer peer{.domain = Domain::parse(call.text("DOMAIN")),
                          .url = rest::server_url(call.text("--url")).str(),
                          .tls_roots = certificates_in_all(call.all("--tls-ca")),
                          .certificates = certificates_in_all(call.all("--cert")),
                          .key_transport = call.has("--oaep") ? smime::KeyTransport::Oaep
                                                              : smime::KeyTransport::Pkcs1};
    Installation(call).change([&](const core::Change& change) { core::add_peer(change, peer); });
    say("Mail for {} goes to {}.", peer.domain.str(), peer.url);
    say("A route is not trust: see `hisp anchor add`, then try `hisp check FROM NAME@{}`.",
        peer.domain.str());
}

boost::json::array labels_of(const std::vector<core::Bytes>& certificates) {
    boost::json::array labels;
    for (const auto& certificate : core::parse_stored(certificates)) {
        labels.emplace_back(certificate.label());
    }
    return labels;
}

void list(const Call& call) {
    Listing listing{{"domain", "url", "key_transport", "tls_ca", "certs"},
                    "There are no peers. Add one with `hisp peer add`."};
    for (const auto& peer : Installation(call).store->read(&core::list_peers)) {
        listing.add({{"domain", peer.domain.str()},
                     {"url", peer.url},
                     {"key_transport", core::key_transport_names.of(peer.key_transport)},
                     {"tls_ca", labels_of(peer.tls_roots)},
                     {"certs", labels_of(peer.certificates)}});
    }
    listing.print(call);
}

void remove(const Call& call) {
    const auto domain = Domain::parse(call.text("DOMAIN"));
    Installation(call).change(
        [&](const core::Change& change) { core::remove_peer(change, domain); });
    say("Mail for {0} now goes to https://{0}.", domain.str());
}

}  // namespace

Command peer_commands() {
    const auto domain = argument("DOMAIN", "The other HISP's domain");
    const std::string example =
        "hisp peer add direct.hospital.example --url https://hisp.hospital.example:8443 --tls-ca "
        "hospital-ca.pem";
    return {
        .name = "peer",
        .summary = "Fixed routes to other HISPs",
        .examples = {example, "hisp peer list"},
        .subcommands = {
            {"add",
             "Set the route to a domain, in place of any earlier one",
             {example},
             {domain,
              option("--url", "URL", "Its HTTPS address, without /nhin/v1", Presence::Required),
              option("--tls-ca", "FILE", "Verify its TLS certificate by this CA, not the system's",
                     Presence::Repeated),
              option("--cert", "FILE",
                     "Its Direct certificates, in place of discovery; they still need an anchor",
                     Presence::Repeated),
              flag("--oaep", "Encrypt keys to it with RSA-OAEP")},
             add},
            {"list", "List the routes", {"hisp peer list --json"}, {json_flag()}, list},
            {"remove",
             "Remove a route",
             {"hisp peer remove direct.hospital.example"},
             {domain},
             remove},
        }};
}

}  // namespace hisp::cli
