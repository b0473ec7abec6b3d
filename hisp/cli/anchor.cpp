#include "certs/checks.h"
#include "certs/key_files.h"
#include "hisp/admin/listings.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/certificate_options.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/command_line/direction_flags.h"
#include "hisp/command_line/terminal.h"
#include "hisp/config/installation.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/registry/anchors.h"
#include "hisp/core/registry/records.h"
#include "store/store.h"

namespace hisp::cli {
namespace {

void add_anchor(const Call& call) {
    const auto direction = direction_of(call);
    const auto domain = Domain::parse(call.text("DOMAIN"));
    const auto certificates = certs::read_certificates(call.text("FILE"));
    auto installation = open_installation(call);
    installation.change([&](const core::Change& change) {
        for (const auto& certificate : certificates) {
            core::add_anchor(change, domain, certificate, direction);
        }
    });
    for (const auto& certificate : certificates) {
        say("{} trusts {} for {}.", domain.str(), certificate.label(), purposes.of(direction));
        if (const auto fault = certs::check_dates(certificate, installation.clock.now())) {
            remark("Warning: {}", fault->detail());
        }
    }
}

void list_anchors(const Call& call) {
    const auto domain = call.parsed_if_given<Domain>("DOMAIN");
    Listing listing{{"domain", "id", "direction", "expires", "subject", "bundle"},
                    "There are no anchors. Add one with `hisp anchor add`."};
    listing.rows = open_installation(call).store->read(
        [&](store::Reader& reader) { return admin::anchors(reader, domain); });
    listing.print(call);
}

void remove_anchor(const Call& call) {
    const auto domain = Domain::parse(call.text("DOMAIN"));
    std::vector<std::string> fingerprints{call.text("ID")};
    if (std::error_code ignored; std::filesystem::is_regular_file(call.text("ID"), ignored)) {
        fingerprints.clear();
        for (const auto& certificate : certs::read_certificates(call.text("ID"))) {
            fingerprints.push_back(certificate.fingerprint());
        }
    }
    auto installation = open_installation(call);
    const auto removed = installation.change([&](const core::Change& change) {
        certs::Certificates certificates;
        for (const auto& fingerprint : fingerprints) {
            certificates.push_back(core::remove_anchor(change, domain, fingerprint));
        }
        return certificates;
    });
    const auto left = installation.store->read(
        [&](store::Reader& reader) { return core::list_anchors(reader, domain); });
    for (const auto& certificate : removed) {
        const auto twin =
            std::ranges::find(left, Bytes{certificate.der()}, &core::Anchor::certificate);
        if (twin == left.end()) {
            say("{} no longer trusts {}.", domain.str(), certificate.label());
        } else {
            remark("Warning: {} still trusts {}, through the bundle {}.", domain.str(),
                   certificate.label(), twin->bundle);
        }
    }
}

}  // namespace

Command anchor_commands() {
    const auto domain = argument("DOMAIN", "The domain hosted here that does the trusting");
    return {
        .name = "anchor",
        .summary = "The CAs that each domain trusts",
        .examples = {"hisp anchor add direct.clinic.example hospital-ca.pem", "hisp anchor list"},
        .subcommands = {
            {"add",
             "Trust every certificate in a file",
             {"hisp anchor add direct.clinic.example hospital-ca.pem",
              "hisp anchor add direct.clinic.example lab-ca.der --incoming-only"},
             {domain, argument("FILE", "PEM, DER or PKCS#7"),
              flag("--incoming-only", "For receiving only"),
              flag("--outgoing-only", "For sending only")},
             add_anchor},
            {"list",
             "List the anchors",
             {"hisp anchor list --json"},
             {argument("DOMAIN", "Only this domain's", Presence::Optional), json_flag()},
             list_anchors},
            {"remove",
             "Stop trusting an anchor, at once",
             {"hisp anchor remove direct.clinic.example 3fa1c9027be4d815"},
             {domain, argument("ID", "From `hisp anchor list`, or the file that was added")},
             remove_anchor},
        }};
}

}  // namespace hisp::cli
