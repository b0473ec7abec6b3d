#include "certs/urls.h"

#include <algorithm>

#include <openssl/x509v3.h>

#include "base/openssl.h"
#include "base/text.h"

namespace hisp::certs {
namespace {

using Urls = std::vector<std::string>;

/// Any certificate can make us fetch its issuers, but only a trusted one its CRLs, so the first
/// limit is the lower.
constexpr std::size_t max_access_urls = 3;
constexpr std::size_t max_crl_urls = 10;

void add_url(const GENERAL_NAME* name, Urls& urls, std::size_t at_most) {
    if (name->type != GEN_URI || urls.size() == at_most) {
        return;
    }
    const auto url = trim(text_of(name->d.uniformResourceIdentifier));
    if (starts_with_ignoring_case(url, "http://") || starts_with_ignoring_case(url, "https://")) {
        // Some CAs leave the spaces of their name unescaped in the URL.
        urls.push_back(percent_encode(url, ":/?#[]@!$&'()*+,;=%"));
    }
}

void for_each_access(const Certificate& certificate, int method, const auto& visit) {
    const Handle<AUTHORITY_INFO_ACCESS, AUTHORITY_INFO_ACCESS_free> accesses(
        static_cast<AUTHORITY_INFO_ACCESS*>(
            X509_get_ext_d2i(certificate.get(), NID_info_access, nullptr, nullptr)));
    for (int index = 0; index < sk_ACCESS_DESCRIPTION_num(accesses.get()); ++index) {
        const ACCESS_DESCRIPTION* access = sk_ACCESS_DESCRIPTION_value(accesses.get(), index);
        if (OBJ_obj2nid(access->method) == method) {
            visit(access->location);
        }
    }
}

Urls access_urls(const Certificate& certificate, int method) {
    Urls urls;
    for_each_access(certificate, method,
                    [&](const GENERAL_NAME* name) { add_url(name, urls, max_access_urls); });
    return urls;
}

/// Appends the URLs in `decoded`, a CRL_DIST_POINTS or null, and takes ownership of it.
void add_points(void* decoded, Urls& urls) {
    const Handle<CRL_DIST_POINTS, CRL_DIST_POINTS_free> points(
        static_cast<CRL_DIST_POINTS*>(decoded));
    for (int index = 0; index < sk_DIST_POINT_num(points.get()); ++index) {
        const DIST_POINT_NAME* point = sk_DIST_POINT_value(points.get(), index)->distpoint;
        const GENERAL_NAMES* names =
            point != nullptr && point->type == 0 ? point->name.fullname : nullptr;
        for (int at = 0; at < sk_GENERAL_NAME_num(names); ++at) {
            add_url(sk_GENERAL_NAME_value(names, at), urls, max_crl_urls);
        }
    }
}

}  // namespace

Urls issuer_urls(const Certificate& certificate) {
    return access_urls(certificate, NID_ad_ca_issuers);
}

Urls ocsp_urls(const Certificate& certificate) {
    return access_urls(certificate, NID_ad_OCSP);
}

Urls crl_urls(const Certificate& certificate) {
    Urls urls;
    for (const int extension : {NID_crl_distribution_points, NID_freshest_crl}) {
        add_points(X509_get_ext_d2i(certificate.get(), extension, nullptr, nullptr), urls);
    }
    return urls;
}

Urls delta_crl_urls(const X509_CRL* crl) {
    Urls urls;
    add_points(X509_CRL_get_ext_d2i(crl, NID_freshest_crl, nullptr, nullptr), urls);
    return urls;
}

bool names_revocation_source(const Certificate& certificate) {
    bool named = X509_get_ext_by_NID(certificate.get(), NID_crl_distribution_points, -1) >= 0;
    for_each_access(certificate, NID_ad_OCSP, [&](const GENERAL_NAME* /*name*/) { named = true; });
    return named;
}

}  // namespace hisp::certs
