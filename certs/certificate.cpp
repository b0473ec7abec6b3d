#include "certs/certificate.h"

#include <algorithm>

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include "base/bounded_cache.h"
#include "base/crypto.h"
#include "base/openssl.h"
#include "base/text.h"
#include "base/unicode.h"

namespace hisp::certs {
namespace {

constexpr std::size_t max_issuers = 16;
constexpr std::size_t max_der_size = std::size_t{32} * 1024;
constexpr std::size_t max_cached_der_size = std::size_t{3} * 1024;

std::string print_name(const X509_NAME* name) {
    const auto out = writing_bio();
    X509_NAME_print_ex(out.get(), name, 0, XN_FLAG_RFC2253 & ~ASN1_STRFLGS_ESC_MSB);
    return one_line(utf8_prefix(contents(out), 256));
}

}  // namespace

std::optional<Certificate> Certificate::share(X509* certificate) {
    const auto not_before = read_time(X509_get0_notBefore(certificate));
    const auto not_after = read_time(X509_get0_notAfter(certificate));
    // Reading the flags also fills OpenSSL's cache of extensions before threads share it.
    if (!not_before || !not_after || X509_get0_pubkey(certificate) == nullptr ||
        (X509_get_extension_flags(certificate) & EXFLAG_INVALID) != 0) {
        ERR_clear_error();
        return std::nullopt;
    }
    ensure(X509_up_ref(certificate) == 1, "sharing a certificate");
    Certificate result;
    result.handle_.reset(certificate, X509_free);
    result.fingerprint_ = to_hex(sha256(result.der()));
    result.not_before_ = *not_before;
    result.not_after_ = *not_after;
    return result;
}

std::optional<Certificate> Certificate::from_der(std::string_view der) {
    if (der.size() > max_der_size) {
        return std::nullopt;
    }
    const auto parse = [&] {
        const auto* next = as_bytes(der);
        const Handle<X509, X509_free> parsed(
            d2i_X509(nullptr, &next, static_cast<long>(der.size())));
        ERR_clear_error();
        return parsed ? share(parsed.get()) : std::nullopt;
    };
    // Parsed certificates are cached: OpenSSL 3.0 takes half as long to parse one as to sign.
    // The bounds are small, because strangers can fill the cache and an entry may take 35
    // times its size.
    static BoundedCache<std::optional<Certificate>> parsed_before(128);
    return der.size() <= max_cached_der_size ? parsed_before.find_or_make(sha256(der), parse)
                                             : parse();
}

std::string Certificate::der() const {
    return to_der(get(), i2d_X509);
}

std::string Certificate::pem() const {
    const auto out = writing_bio();
    ensure(PEM_write_bio_X509(out.get(), get()) == 1, "writing a certificate");
    return std::string(contents(out));
}

std::string Certificate::subject() const {
    return print_name(X509_get_subject_name(get()));
}

std::string Certificate::issuer() const {
    return print_name(X509_get_issuer_name(get()));
}

std::string Certificate::label() const {
    return subject() + " (" + fingerprint_.substr(0, 16) + ')';
}

bool Certificate::is_self_signed() const {
    return (X509_get_extension_flags(get()) & EXFLAG_SS) != 0;
}

bool Certificate::seems_to_have_issued(const Certificate& other) const {
    return X509_check_issued(get(), other.get()) == X509_V_OK;
}

std::string_view text_of(const ASN1_STRING* string) {
    return as_text(ASN1_STRING_get0_data(string),
                   static_cast<std::size_t>(ASN1_STRING_length(string)));
}

std::optional<Time> read_time(const ASN1_TIME* time) {
    std::tm fields{};
    if (time == nullptr || ASN1_TIME_to_tm(time, &fields) != 1) {
        return std::nullopt;
    }
    return time_from_utc(fields);
}

bool includes(const Certificates& certificates, const Certificate& certificate) {
    return std::ranges::find(certificates, certificate) != certificates.end();
}

Certificates issuers_of(const Certificate& certificate, const Certificates& pool) {
    Certificates found{certificate};
    for (std::size_t at = 0; at < found.size(); ++at) {
        for (const auto& candidate : pool) {
            if (found.size() <= max_issuers && !found[at].is_self_signed() &&
                !includes(found, candidate) && candidate.seems_to_have_issued(found[at])) {
                found.push_back(candidate);
            }
        }
    }
    found.erase(found.begin());
    return found;
}

Certificates lacking_an_issuer(const Certificate& certificate, const Certificates& pool) {
    auto chain = issuers_of(certificate, pool);
    chain.insert(chain.begin(), certificate);
    std::erase_if(chain, [&](const Certificate& link) {
        return link.is_self_signed() || std::ranges::any_of(pool, [&](const Certificate& other) {
                   return other != link && other.seems_to_have_issued(link);
               });
    });
    return chain;
}

std::string describe_chain(const Certificates& path) {
    auto text = path.front().label();
    for (std::size_t link = 1; link < path.size(); ++link) {
        text += " <- " + path[link].subject();
    }
    return text;
}

}  // namespace hisp::certs
