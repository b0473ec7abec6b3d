#include "base/text.h"
#include "certs/checks.h"
#include "certs/issuing.h"
#include "hisp/admin/changes.h"
#include "hisp/admin/listings.h"
#include "hisp/admin/validation.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/certificate_options.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/terminal.h"
#include "hisp/config/installation.h"
#include "hisp/config/tls_files.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/records.h"
#include "store/store.h"

namespace hisp::cli {
namespace {

using certs::Holder;

std::vector<core::Credential> credentials_of(config::Installation& installation,
                                             const std::optional<Holder>& holder) {
    return installation.store->read(
        [&](store::Reader& reader) { return core::list_credentials(reader, holder); });
}

void warn_about(config::Installation& installation, const Holder& holder,
                const core::Credential& added) {
    const auto now = installation.clock.now();
    const auto certificate = core::parse_stored(added.certificate);
    const auto cannot_sign = certs::check_use(certificate, certs::Use::Signing);
    const auto cannot_encrypt = certs::check_use(certificate, certs::Use::Encryption);
    for (const auto& fault : {certs::check_dates(certificate, now),
                              certs::check_key_strength(certificate, certs::Strength::Current),
                              cannot_encrypt ? cannot_sign : std::nullopt}) {
        if (fault) {
            remark("Warning: {}", fault->detail());
        }
    }
    if (const auto gap = installation.store->read(
            [&](store::Reader& reader) { return core::gap_in_chain(reader, added, now); })) {
        remark("Warning: {}", *gap);
    }
    for (const auto& credential : credentials_of(installation, holder)) {
        const auto other = core::parse_stored(credential.certificate);
        if (other.not_before() > certificate.not_before() && other.is_valid_at(now)) {
            remark(
                "Note: {} is newer, so it may be chosen first. To retire it: hisp cert remove {}",
                other.label(), other.fingerprint().substr(0, 16));
        }
    }
    const auto from_same_issuer = [&](const core::Credential& credential) {
        return core::parse_stored(credential.certificate).issuer() == certificate.issuer();
    };
    if (added.key && !std::ranges::all_of(credentials_of(installation, Holder(holder.domain())),
                                          from_same_issuer)) {
        remark(
            "Note: it may sign from now on. Peers that do not trust {} will then refuse your mail.",
            certificate.issuer());
    }
}

void add(config::Installation& installation, const Holder& holder,
         const certs::KeyMaterial& material) {
    const auto added = installation.change([&](const core::Change& change) {
        return core::import_credential(change, holder, material);
    });
    const auto certificate = core::parse_stored(added.certificate);
    say("Added {} for {}, {} its key, valid until {}.", certificate.label(), holder.str(),
        added.key ? "with" : "without", format_date(certificate.not_after()));
    warn_about(installation, holder, added);
}

void import_file(const Call& call) {
    const auto holder = Holder::parse(call.text("HOLDER"));
    auto installation = open_installation(call);
    const auto password = password_if_asked(call);
    auto material = certs::read_key_material(call.text("FILE"), password);
    if (call.has("--key")) {
        material.key = certs::read_identity(call.text("FILE"), call.text("--key"), password).key;
    }
    add(installation, holder, material);
}

void list_certificates(const Call& call) {
    const auto holder = call.parsed_if_given<Holder>("HOLDER");
    Listing listing{{"holder", "id", "key", "expires", "issuer"},
                    "There are no certificates. Add one with `hisp cert issue`."};
    listing.rows = open_installation(call).store->read(
        [&](store::Reader& reader) { return admin::certificates(reader, holder); });
    listing.print(call);
}

void export_pem(const Call& call) {
    const auto holder = Holder::parse(call.text("HOLDER"));
    auto installation = open_installation(call);
    auto credentials = credentials_of(installation, holder);
    if (credentials.empty()) {
        credentials = credentials_of(installation, Holder(holder.domain()));
    }
    if (credentials.empty()) {
        throw Error(Reason::NotFound, "There is no certificate for {}. See `hisp cert list`.",
                    holder.str());
    }
    std::ranges::reverse(credentials);
    for (const auto& credential : credentials) {
        write_bytes(core::parse_stored(credential.certificate).pem());
        for (const auto& issuer : core::parse_stored(credential.issuers)) {
            write_bytes(issuer.is_self_signed() ? "" : issuer.pem());
        }
    }
}

void issue(const Call& call) {
    const auto days = call.number("--days", admin::default_validity.count());
    if (call.has("HOLDER") == call.has("--tls") || days < 1 || days > 3650) {
        throw WrongCall("Give an address, a domain or --tls, and from 1 to 3650 --days.");
    }
    const std::chrono::days validity(days);
    auto installation = open_installation(call);
    if (call.has("--tls")) {
        say("Issued a TLS certificate for {}. Send a running server SIGHUP.",
            join(config::issue_tls_files(installation, validity), ", "));
        return;
    }
    const auto holder = Holder::parse(call.text("HOLDER"));
    add(installation, holder,
        admin::as_material(
            admin::issue_from_local_ca(installation.store->read(&core::local_authority), holder,
                                       installation.clock.now(), validity)));
}

void request(const Call& call) {
    const auto holder = Holder::parse(call.text("HOLDER"));
    const auto key = certs::PrivateKey::generate_rsa_2048();
    const auto pem = certs::write_request(key, holder, call.text("--organisation"));
    open_installation(call).change(
        [&](const core::Change& change) { core::keep_pending_key(change, holder, key); });
    write_bytes(pem);
    remark("The key stays in the store. When the CA answers: hisp cert import {} FILE",
           holder.str());
}

void remove_certificate(const Call& call) {
    const auto& words = call.all("ID");
    if (words.empty() || words.size() > 2) {
        throw WrongCall("Give the id of one certificate, from `hisp cert list`.");
    }
    const auto holder =
        words.size() == 2 ? std::optional(Holder::parse(words.front())) : std::nullopt;
    const auto removed = open_installation(call).change([&](const core::Change& change) {
        return core::remove_credential(change, holder, words.back());
    });
    say("Removed {} of {}.", core::parse_stored(removed.certificate).label(), removed.holder);
}

}  // namespace

Command cert_commands() {
    const auto holder = argument("HOLDER", "An address or a domain");
    const auto optional_holder = argument("HOLDER", "An address or a domain", Presence::Optional);
    const std::string domain = "direct.clinic.example";
    return {
        .name = "cert",
        .summary = "Our own Direct certificates",
        .examples = {"hisp cert list",
                     "hisp cert import " + domain + " direct.p12 --password-stdin"},
        .subcommands = {
            {"import",
             "Add a certificate with its chain and key (PEM, DER, PKCS#7 or PKCS#12)",
             {"hisp cert import " + domain + " cert.pem --key key.pem",
              "hisp cert import " + domain + " direct.p12 --password-stdin"},
             {holder, argument("FILE", "The certificate and its issuers"),
              option("--key", "FILE", "The key, unless it is in FILE or from `hisp cert request`"),
              flag("--password-stdin", "Read the file's password from standard input")},
             import_file},
            {"list",
             "List the certificates",
             {"hisp cert list --json"},
             {optional_holder, json_flag()},
             list_certificates},
            {"export",
             "Print certificates as PEM, the last added first. Keys never leave",
             {"hisp cert export " + domain + " > direct.pem"},
             {holder},
             export_pem},
            {"issue",
             "Issue a certificate from the local CA. Earlier ones stay usable",
             {"hisp cert issue jones@" + domain, "hisp cert issue --tls"},
             {optional_holder,
              flag("--tls", "Replace the TLS certificate by one for all hosted domains"),
              option("--days", "N", "How long it is valid (default: 730)")},
             issue},
            {"request",
             "Print a CSR for a public Direct CA, and keep its key",
             {"hisp cert request " + domain + " --organisation 'Valley Clinic' > direct.csr"},
             {holder, option("--organisation", "NAME", "For the subject")},
             request},
            {"remove",
             "Remove a certificate with its key",
             {"hisp cert remove 3fa1c9027be4d815",
              "hisp cert remove " + domain + " 3fa1c9027be4d815"},
             {argument("ID", "From `hisp cert list`; the holder may stand before it",
                       Presence::Repeated)},
             remove_certificate},
        }};
}

}  // namespace hisp::cli
