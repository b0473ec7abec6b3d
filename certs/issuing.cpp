#include "certs/issuing.h"

#include <openssl/bn.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include "base/crypto.h"
#include "base/openssl.h"
#include "base/text.h"
#include "base/unicode.h"

namespace hisp::certs {
namespace {

using Extension = Handle<X509_EXTENSION, X509_EXTENSION_free>;
using Name = Handle<X509_NAME, X509_NAME_free>;
using Extensions = std::vector<Extension>;

// RFC 5280 appendix A: ub-common-name and ub-organization-name
constexpr std::size_t max_name_part = 64;

Name make_name(std::string_view common_name, std::string_view organisation = {}) {
    Name name(X509_NAME_new());
    for (const auto& [nid, whole] :
         {std::pair(NID_organizationName, organisation), std::pair(NID_commonName, common_name)}) {
        const auto text = utf8_prefix(whole, max_name_part);
        ensure(name && (text.empty() ||
                        X509_NAME_add_entry_by_NID(name.get(), nid, MBSTRING_UTF8, as_bytes(text),
                                                   static_cast<int>(text.size()), -1, 0) == 1),
               "writing a name");
    }
    return name;
}

Extension make_extension(int nid, const char* value, X509V3_CTX* context = nullptr) {
    Extension extension(X509V3_EXT_conf_nid(nullptr, context, nid, value));
    ensure(extension != nullptr, "writing an extension");
    return extension;
}

// The extension is built name by name, because a comma would start another name in OpenSSL's
// configuration syntax.
Extension alternative_names(const std::vector<std::pair<int, std::string>>& typed_names) {
    const Handle<GENERAL_NAMES, GENERAL_NAMES_free> names(GENERAL_NAMES_new());
    for (const auto& [type, text] : typed_names) {
        Handle<GENERAL_NAME, GENERAL_NAME_free> name(
            a2i_GENERAL_NAME(nullptr, nullptr, nullptr, type, text.c_str(), 0));
        ensure(names && name && sk_GENERAL_NAME_push(names.get(), name.release()) > 0,
               "writing a name");
    }
    Extension extension(X509V3_EXT_i2d(NID_subject_alt_name, 0, names.get()));
    ensure(extension != nullptr, "writing subjectAltName");
    return extension;
}

Extensions end_entity_extensions(const char* key_usage, const char* purpose, Extension names) {
    Extensions extensions;
    extensions.push_back(make_extension(NID_basic_constraints, "critical,CA:FALSE"));
    extensions.push_back(make_extension(NID_key_usage, key_usage));
    extensions.push_back(make_extension(NID_ext_key_usage, purpose));
    extensions.push_back(std::move(names));
    return extensions;
}

Extensions direct_extensions(const Holder& holder) {
    return end_entity_extensions(
        "critical,digitalSignature,keyEncipherment", "emailProtection",
        alternative_names({{holder.address() != nullptr ? GEN_EMAIL : GEN_DNS, holder.str()}}));
}

bool is_ip_address(const std::string& host) {
    const Handle<ASN1_OCTET_STRING, ASN1_OCTET_STRING_free> parsed(a2i_IPADDRESS(host.c_str()));
    ERR_clear_error();
    return parsed != nullptr;
}

void set_random_serial(X509* certificate) {
    const auto bytes = random_bytes(16);
    const Handle<BIGNUM, BN_free> number(
        BN_bin2bn(as_bytes(bytes), static_cast<int>(bytes.size()), nullptr));
    ensure(
        number && BN_to_ASN1_INTEGER(number.get(), X509_get_serialNumber(certificate)) != nullptr,
        "writing a serial number");
}

/// Issues a certificate for `key`. It is self-signed if `authority` is null.
Identity issue(const Identity* authority, const Name& subject, PrivateKey key,
               Extensions extensions, Validity validity) {
    const Handle<X509, X509_free> owned(X509_new());
    X509* made = owned.get();
    X509* issuer = authority != nullptr ? authority->certificate.get() : made;
    ensure(made != nullptr && X509_set_version(made, X509_VERSION_3) == 1 &&
               X509_set_subject_name(made, subject.get()) == 1 &&
               X509_set_issuer_name(made, X509_get_subject_name(issuer)) == 1 &&
               X509_set_pubkey(made, key.get()) == 1 &&
               ASN1_TIME_set(X509_getm_notBefore(made), to_time_t(validity.from)) != nullptr &&
               ASN1_TIME_set(X509_getm_notAfter(made), to_time_t(validity.until)) != nullptr,
           "writing a certificate");
    set_random_serial(made);

    X509V3_CTX context{};
    X509V3_set_ctx(&context, issuer, made, nullptr, nullptr, 0);
    extensions.push_back(make_extension(NID_subject_key_identifier, "hash", &context));
    if (authority != nullptr) {
        extensions.push_back(make_extension(NID_authority_key_identifier, "keyid", &context));
    }
    for (const auto& extension : extensions) {
        ensure(X509_add_ext(made, extension.get(), -1) == 1, "adding an extension");
    }
    ensure(X509_sign(made, (authority != nullptr ? authority->key : key).get(), EVP_sha256()) > 0,
           "signing a certificate");
    return {Certificate::from_der(to_der(made, i2d_X509)).value(), std::move(key),
            authority != nullptr ? Certificates{authority->certificate} : Certificates()};
}

}  // namespace

Validity Validity::starting(Time now, std::chrono::days length) {
    return {now - std::chrono::minutes(10), now + length};
}

Identity create_authority(const Domain& domain, Validity validity) {
    Extensions extensions;
    extensions.push_back(make_extension(NID_basic_constraints, "critical,CA:TRUE,pathlen:0"));
    extensions.push_back(make_extension(NID_key_usage, "critical,keyCertSign,cRLSign"));
    // The random part keeps two installations for one domain apart.
    const auto name = make_name("hisp CA " + to_hex(random_bytes(4)), domain.str());
    return issue(nullptr, name, PrivateKey::generate_rsa_2048(), std::move(extensions), validity);
}

Identity issue_direct(const Identity& authority, const Holder& holder, Validity validity) {
    return issue(&authority, make_name(holder.str()), PrivateKey::generate_rsa_2048(),
                 direct_extensions(holder), validity);
}

Identity issue_tls(const Identity& authority, const std::vector<std::string>& hosts,
                   Validity validity) {
    std::vector<std::pair<int, std::string>> names;
    names.reserve(hosts.size());
    for (const auto& host : hosts) {
        names.emplace_back(is_ip_address(host) ? GEN_IPADD : GEN_DNS, host);
    }
    // Handshakes run on the network thread, where P-256 costs a tenth of RSA.
    return issue(&authority, make_name(hosts.at(0), "TLS"), PrivateKey::generate_p256(),
                 end_entity_extensions("critical,digitalSignature", "serverAuth,clientAuth",
                                       alternative_names(names)),
                 validity);
}

std::string write_request(const PrivateKey& key, const Holder& holder,
                          const std::string& organisation) {
    const auto free_list = [](STACK_OF(X509_EXTENSION) * list) { sk_X509_EXTENSION_free(list); };
    const std::unique_ptr<STACK_OF(X509_EXTENSION), decltype(free_list)> list(
        sk_X509_EXTENSION_new_null());
    const auto extensions = direct_extensions(holder);
    for (const auto& extension : extensions) {
        ensure(sk_X509_EXTENSION_push(list.get(), extension.get()) > 0, "listing extensions");
    }
    const Handle<X509_REQ, X509_REQ_free> request(X509_REQ_new());
    const auto out = writing_bio();
    ensure(request &&
               X509_REQ_set_subject_name(
                   request.get(), make_name(holder.str(), to_utf8(organisation)).get()) == 1 &&
               X509_REQ_set_pubkey(request.get(), key.get()) == 1 &&
               X509_REQ_add_extensions(request.get(), list.get()) == 1 &&
               X509_REQ_sign(request.get(), key.get(), EVP_sha256()) > 0 &&
               PEM_write_bio_X509_REQ(out.get(), request.get()) == 1,
           "writing a certificate request");
    return std::string(contents(out));
}

}  // namespace hisp::certs
