#include "base/base64.h"
#include "base/text.h"
#include "certs/binding.h"
#include "certs/bundle.h"
#include "certs/crl.h"
#include "certs/key_files.h"
#include "certs/ocsp.h"
#include "certs/urls.h"
#include "fuzz/targets.h"
#include "smime/envelope.h"
#include "smime/open.h"

namespace hisp::fuzz {
namespace {

constexpr Time now(std::chrono::sys_days(std::chrono::year(2030) / 1 / 1));

/// The inputs are sealed for it and by it, and its CA has made the CRL and the OCSP response.
const certs::Identity& party() {
    static const auto identity = certs::read_identity("tests/fuzz/party.pem", {});
    return identity;
}

void require_signed_by_party(std::string_view content) {
    require(contains(content, "Subject: Results") && contains(content, "The results are in."),
            "nothing is believed that the party has not signed");
}

}  // namespace

void envelope(std::string_view input) {
    static const certs::LocalParty receiver{.identities = {party()},
                                            .anchors = certs::AnchorSet(party().chain)};
    const auto sealed =
        "From: a@a.test\r\nContent-Type: application/pkcs7-mime\r\nContent-Transfer-Encoding: "
        "base64\r\n\r\n" +
        base64_encode(input);
    const auto entity = mime::Entity::parse(sealed);
    require_signed_by_party(smime::Opening(entity, receiver, {.receiving = certs::Strength::Legacy})
                                .finish({}, now)
                                .message);
}

// The input is what an envelope holds.
void signature(std::string_view input) {
    smime::Signature layer(std::string(input), certs::Strength::Legacy);
    layer.carries_its_signers();
    for (const auto& signer : layer.verify({party().certificate})) {
        if (party().key.belongs_to(signer)) {
            require_signed_by_party(layer.content());
        }
    }
}

void certificates(std::string_view input) {
    const auto& issuer = party().chain.at(0);
    may_refuse([&] { certs::read_bundle(input, {party().certificate}, certs::Strength::Current); });
    may_refuse([&] { certs::Crl(input, {issuer}).status_of(party().certificate, now); });
    may_refuse([&] { certs::read_ocsp_response(input, party().certificate, issuer, now); });
    for (const auto& certificate : certs::parse_certificates(input)) {
        certificate.label();
        certs::issuer_urls(certificate);
        certs::ocsp_urls(certificate);
        certs::crl_urls(certificate);
        certs::binding_of(certificate, Address::parse("a@a.test"));
        certs::check_dates(certificate, now);
        certs::check_use(certificate, certs::Use::Encryption);
        certs::check_key_strength(certificate, certs::Strength::Current);
    }
}

}  // namespace hisp::fuzz
