#include "certs/ocsp.h"

#include <openssl/err.h>
#include <openssl/ocsp.h>

#include "certs/stack.h"

namespace hisp::certs {
namespace {

using CertificateId = Handle<OCSP_CERTID, OCSP_CERTID_free>;
using BasicResponse = Handle<OCSP_BASICRESP, OCSP_BASICRESP_free>;

// RFC 5019 2.1.1: SHA-1 only names the issuer here, and every responder knows it.
CertificateId id_of(const Certificate& certificate, const Certificate& issuer) {
    CertificateId id(OCSP_cert_to_id(EVP_sha1(), certificate.get(), issuer.get()));
    ensure(id != nullptr, "naming a certificate for OCSP");
    return id;
}

BasicResponse parse_response(std::string_view der) {
    const auto* next = as_bytes(der);
    const Handle<OCSP_RESPONSE, OCSP_RESPONSE_free> response(
        d2i_OCSP_RESPONSE(nullptr, &next, static_cast<long>(der.size())));
    const bool successful =
        response && OCSP_response_status(response.get()) == OCSP_RESPONSE_STATUS_SUCCESSFUL;
    BasicResponse basic(successful ? OCSP_response_get1_basic(response.get()) : nullptr);
    ERR_clear_error();
    return basic;
}

bool is_signed_for(const BasicResponse& response, const Certificate& issuer, Time now) {
    const Certificates known{issuer};
    const auto anchors = store_of(known);
    X509_VERIFY_PARAM_set_time(X509_STORE_get0_param(anchors.get()), to_time_t(now));
    const bool valid = OCSP_basic_verify(response.get(), to_stack(known).get(), anchors.get(),
                                         OCSP_NOEXPLICIT) == 1;
    ERR_clear_error();
    return valid;
}

}  // namespace

std::string write_ocsp_request(const Certificate& certificate, const Certificate& issuer) {
    const Handle<OCSP_REQUEST, OCSP_REQUEST_free> request(OCSP_REQUEST_new());
    ensure(request &&
               OCSP_request_add0_id(request.get(), id_of(certificate, issuer).release()) != nullptr,
           "writing an OCSP request");
    return to_der(request.get(), i2d_OCSP_REQUEST);
}

RevocationStatus read_ocsp_response(std::string_view der, const Certificate& certificate,
                                    const Certificate& issuer, Time now) {
    const auto response = parse_response(der);
    if (!response) {
        return RevocationStatus::unknown("It is not a successful OCSP response.");
    }
    if (!is_signed_for(response, issuer, now)) {
        return RevocationStatus::unknown(
            "It has no valid signature of the CA or of its responder.");
    }
    int status = V_OCSP_CERTSTATUS_UNKNOWN;
    ASN1_GENERALIZEDTIME* this_update = nullptr;
    ASN1_GENERALIZEDTIME* next_update = nullptr;
    OCSP_resp_find_status(response.get(), id_of(certificate, issuer).get(), &status, nullptr,
                          nullptr, &this_update, &next_update);
    if (status != V_OCSP_CERTSTATUS_GOOD && status != V_OCSP_CERTSTATUS_REVOKED) {
        return RevocationStatus::unknown("It does not know this certificate.");
    }
    const UpdateTimes update_times{read_time(this_update).value_or(Time()), read_time(next_update)};
    return update_times.apply_to(status == V_OCSP_CERTSTATUS_GOOD
                                     ? RevocationStatus::Status::Good
                                     : RevocationStatus::Status::Revoked,
                                 now);
}

}  // namespace hisp::certs
