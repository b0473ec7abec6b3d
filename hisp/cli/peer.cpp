#include "base/unicode.h"
#include "certs/key_files.h"
#include "hisp/admin/listings.h"
#include "hisp/admin/validation.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/certificate_options.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/config/installation.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/peers.h"
#include "hisp/core/registry/records.h"
#include "hisp/doors/http/paths.h"
#include "store/store.h"

namespace hisp::cli {
namespace {

void add_peer(const Call& call) {
    call.forbid_together("--url", "--smtp");
    if (!call.has("--url") && !call.has("--smtp")) {
        throw WrongCall("Name the route with --url URL or --smtp HOST:PORT.");
    }
    const core::Peer peer{
        .domain = Domain::parse(call.text("DOMAIN")),
        .url = call.has("--url") ? http::server_url(call.text("--url")).str() : "",
        .smtp = call.has("--smtp") ? admin::smtp_server(call.text("--smtp")) : "",
        .tls_roots = core::to_stored(certificates_of(call, "--tls-ca")),
        .certificates = core::to_stored(certificates_of(call, "--cert")),
        .key_transport =
            call.has("--oaep") ? smime::KeyTransport::Oaep : smime::KeyTransport::Pkcs1,
        .unnamed_recipients = call.has("--unnamed-recipients")};
    open_installation(call).change(
        [&](const core::Change& change) { core::add_peer(change, peer); });
    say("Mail for {} goes to {}.", peer.domain.str(), peer.url + peer.smtp);
    say("A route is not trust: see `hisp anchor add`, then try `hisp check FROM NAME@{}`.",
        peer.domain.str());
}

void list_peers(const Call& call) {
    Listing listing{{"domain", "url", "smtp", "key_transport", "tls_ca", "certs"},
                    "There are no peers. Add one with `hisp peer add`."};
    listing.rows = open_installation(call).store->read(
        [&](store::Reader& reader) { return admin::peers(reader); });
    listing.print(call);
}

void remove_peer(const Call& call) {
    const auto domain = Domain::parse(call.text("DOMAIN"));
    open_installation(call).change(
        [&](const core::Change& change) { core::remove_peer(change, domain); });
    say("Mail for {} now goes where its DNS records lead.", domain.str());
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
             {example,
              "hisp peer add direct.lab.example --smtp mail.lab.example:25 --cert lab.pem"},
             {domain, option("--url", "URL", "Its HTTPS address, without /nhin/v1"),
              option("--smtp", "HOST:PORT", "Its mail server, in place of --url"),
              option("--tls-ca", "FILE",
                     "Verify its TLS certificate by this CA; with --smtp, this demands TLS",
                     Presence::Repeated),
              option("--cert", "FILE",
                     "Its Direct certificates, in place of discovery; they still need an anchor",
                     Presence::Repeated),
              flag("--oaep", "Encrypt keys to it with RSA-OAEP"),
              flag("--unnamed-recipients",
                   "Deliver its SMTP mail also to recipients whom the signed headers do not name")},
             add_peer},
            {"list", "List the routes", {"hisp peer list --json"}, {json_flag()}, list_peers},
            {"remove",
             "Remove a route",
             {"hisp peer remove direct.hospital.example"},
             {domain},
             remove_peer},
        }};
}

}  // namespace hisp::cli
