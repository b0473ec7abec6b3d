#include "certs/key_files.h"

#include <algorithm>

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/pkcs12.h>
#include <openssl/provider.h>

#include "base/base64.h"
#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "base/unicode.h"
#include "certs/stack.h"

namespace hisp::certs {
namespace {

using Provider = Handle<OSSL_PROVIDER, OSSL_PROVIDER_unload>;

template <class Object, auto Free, class Decode>
Handle<Object, Free> parse_der(std::string_view der, Decode decode) {
    const auto* next = as_bytes(der);
    Handle<Object, Free> object(decode(nullptr, &next, static_cast<long>(der.size())));
    ERR_clear_error();
    return object;
}

class Reader {
public:
    /// If `password` is absent, keys are not parsed, because the author of an encrypted key chooses
    /// how long decrypting it takes.
    Reader(std::string name, std::optional<std::string> password)
        : name_(std::move(name)),
          takes_keys_(password.has_value()),
          password_(std::move(password).value_or("")) {}

    KeyMaterial read(std::string_view bytes) {
        if (!read_der(bytes)) {
            read_text(decode_text_file(bytes));
        }
        if (found_.certificates.empty() && !found_.key) {
            throw Error(Reason::UnusableFile,
                        "{} holds no certificate or key. Give a PEM, DER, PKCS#7 or PKCS#12 file.",
                        name_);
        }
        return std::move(found_);
    }

private:
    void add(const Certificates& certificates) {
        for (const auto& certificate : certificates) {
            if (!includes(found_.certificates, certificate)) {
                found_.certificates.push_back(certificate);
            }
        }
    }

    void add_key(EVP_PKEY* key) {
        PrivateKey owned(key);
        if (found_.key) {
            throw Error(Reason::UnusableFile, "{} holds several private keys. Keep one.", name_);
        }
        found_.key = std::move(owned);
    }

    [[noreturn]] void refuse_password() const {
        ERR_clear_error();
        throw Error(Reason::UnusableFile,
                    "{} is protected by a password that is missing or wrong. Give it on standard "
                    "input with --password-stdin.",
                    name_);
    }

    bool read_der(std::string_view der) {
        if (const auto certificate = Certificate::from_der(der)) {
            add({*certificate});
            // Concatenated DER certificates, as from `cat one.der two.der`, count as a list.
            if (const auto rest = der.substr(std::min(der.size(), certificate->der().size()));
                !trim(rest).empty() && !read_der(rest)) {
                throw Error(
                    Reason::UnusableFile,
                    "{} has bytes after a certificate that are not understood. Export it again.",
                    name_);
            }
        } else if (const auto pkcs7 = parse_der<PKCS7, PKCS7_free>(der, d2i_PKCS7)) {
            if (PKCS7_type_is_signed(pkcs7.get()) && pkcs7->d.sign != nullptr) {
                read_pkcs7(*pkcs7->d.sign);
            }
        } else {
            return takes_keys_ && read_key_der(der);
        }
        return true;
    }

    bool read_key_der(std::string_view der) {
        if (const auto pkcs12 = parse_der<PKCS12, PKCS12_free>(der, d2i_PKCS12)) {
            read_pkcs12(pkcs12.get());
        } else if (const auto locked = parse_der<X509_SIG, X509_SIG_free>(der, d2i_X509_SIG)) {
            read_encrypted_key(locked.get());
        } else if (const auto key = PrivateKey::from_der(der)) {
            EVP_PKEY_up_ref(key->get());
            add_key(key->get());
        } else {
            return false;
        }
        return true;
    }

    // The certificates of a signed PKCS#7 message are its signer's, not the ones it was
    // made to carry.
    void read_pkcs7(const PKCS7_SIGNED& data) {
        if (sk_PKCS7_SIGNER_INFO_num(data.signer_info) > 0) {
            throw Error(Reason::UnusableFile,
                        "{} is a signed PKCS#7 message, not a list of certificates. Extract its "
                        "content with `openssl cms -verify`.",
                        name_);
        }
        add(from_stack(data.cert));
    }

    void read_pkcs12(PKCS12* pkcs12) {
        // Older Windows and Java protect PKCS#12 with RC2, so that is enabled for this call alone.
        const Provider legacy(OSSL_PROVIDER_try_load(nullptr, "legacy", 1));
        EVP_PKEY* key = nullptr;
        X509* certificate = nullptr;
        RawStack* others = nullptr;
        if (PKCS12_parse(pkcs12, password_.c_str(), &key, &certificate, &others) != 1) {
            refuse_password();
        }
        const Handle<X509, X509_free> owned_certificate(certificate);
        const OwningStack owned_others(others);
        if (key != nullptr) {
            add_key(key);
        }
        if (const auto own =
                certificate != nullptr ? Certificate::share(certificate) : std::nullopt) {
            add({*own});
        }
        add(from_stack(others));
    }

    void read_encrypted_key(const X509_SIG* locked) {
        const Handle<PKCS8_PRIV_KEY_INFO, PKCS8_PRIV_KEY_INFO_free> info(
            PKCS8_decrypt(locked, password_.data(), static_cast<int>(password_.size())));
        if (!info) {
            refuse_password();
        }
        add_key(EVP_PKCS82PKEY(info.get()));
    }

    // Reads the key format from before PKCS#8, which names its cipher in headers (RFC 1421 4.6.1).
    void read_traditional_encrypted_key(std::string_view block) {
        EVP_PKEY* key =
            PEM_read_bio_PrivateKey(reading_bio(block).get(), nullptr, nullptr, password_.data());
        if (key == nullptr) {
            refuse_password();
        }
        add_key(key);
    }

    // RFC 7468 2: any text may stand around the blocks. Some tools save bare base64.
    void read_text(std::string_view text) {
        constexpr std::string_view begin = "-----BEGIN ";
        if (!contains(text, begin)) {
            read_der(base64_decode(text).value_or(""));
        }
        for (auto at = text.find(begin); at != std::string_view::npos; at = text.find(begin)) {
            text.remove_prefix(at);
            const auto [label, after_label] = cut(text.substr(begin.size()), '-');
            const auto end = after_label.find("-----END ");
            const auto body = trim(after_label.substr(0, end));
            if (takes_keys_ && contains(body, "DEK-Info:")) {
                read_traditional_encrypted_key(text);
            } else if (!label.ends_with("PARAMETERS") && !label.ends_with("REQUEST") &&
                       (end == std::string_view::npos || !body.starts_with("----") ||
                        !read_der(base64_decode(body.substr(4)).value_or("")))) {
                throw Error(
                    Reason::UnusableFile,
                    "{} has a PEM block {} that is damaged or of no use here. Export it again.",
                    name_, excerpt(label));
            }
            text.remove_prefix(begin.size());
        }
    }

    std::string name_;
    bool takes_keys_;
    std::string password_;
    KeyMaterial found_;
};

}  // namespace

KeyMaterial read_key_material(const std::filesystem::path& file, const std::string& password) {
    return parse_key_material(file.native(), read_file(file), password);
}

KeyMaterial parse_key_material(std::string name, std::string_view bytes,
                               const std::string& password) {
    return Reader(std::move(name), password).read(bytes);
}

Certificates parse_certificates(std::string_view bytes) {
    try {
        return Reader("", std::nullopt).read(bytes).certificates;
    } catch (const Error&) {
        return {};
    }
}

Certificates read_certificates(const std::filesystem::path& file) {
    auto certificates = read_key_material(file).certificates;
    if (certificates.empty()) {
        throw Error(Reason::UnusableFile, "{} holds a key but no certificate.", file.native());
    }
    return certificates;
}

Identity read_identity(const std::filesystem::path& certificate_file,
                       const std::filesystem::path& key_file, const std::string& password) {
    auto material = read_key_material(certificate_file, password);
    const auto& key_source = key_file.empty() ? certificate_file : key_file;
    if (!key_file.empty()) {
        material.key = read_key_material(key_file, password).key;
    }
    if (!material.key) {
        throw Error(Reason::UnusableFile,
                    "{} holds no private key. Name the file that does with --key.",
                    key_source.native());
    }
    for (const auto& certificate : material.certificates) {
        if (material.key->belongs_to(certificate)) {
            return {certificate, *material.key, issuers_of(certificate, material.certificates)};
        }
    }
    throw Error(Reason::UnusableFile,
                "The key in {} belongs to no certificate in {}. Check that the two are a pair.",
                key_source.native(), certificate_file.native());
}

}  // namespace hisp::certs
