#include "certs/binding.h"

#include <algorithm>

#include <openssl/x509v3.h>

#include "base/openssl.h"
#include "base/text.h"

namespace hisp::certs {
namespace {

std::optional<Holder> address_holder(std::string_view text) {
    const auto address = Address::try_parse(text);
    return address ? std::optional(Holder(*address)) : std::nullopt;
}

std::optional<Holder> domain_holder(std::string_view text) {
    const auto domain = Domain::try_parse(text);
    return domain ? std::optional(Holder(*domain)) : std::nullopt;
}

using Holders = std::vector<std::optional<Holder>>;

Holders subject_holders(const Certificate& certificate) {
    Holders holders;
    const X509_NAME* subject = X509_get_subject_name(certificate.get());
    for (int at = -1;
         (at = X509_NAME_get_index_by_NID(subject, NID_pkcs9_emailAddress, at)) >= 0;) {
        holders.push_back(
            address_holder(text_of(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, at)))));
    }
    return holders;
}

Holders alternative_holders(const GENERAL_NAMES* names) {
    Holders holders;
    for (int index = 0; index < sk_GENERAL_NAME_num(names); ++index) {
        const GENERAL_NAME* name = sk_GENERAL_NAME_value(names, index);
        if (name->type == GEN_EMAIL) {
            holders.push_back(address_holder(text_of(name->d.rfc822Name)));
        } else if (name->type == GEN_DNS) {
            holders.push_back(domain_holder(text_of(name->d.dNSName)));
        }
    }
    return holders;
}

bool lists(const Holders& holders, const Holder& holder) {
    return std::ranges::find(holders, std::optional(holder)) != holders.end();
}

Holders holders_of(const Certificate& certificate) {
    auto in_subject = subject_holders(certificate);
    if (X509_get_ext_by_NID(certificate.get(), NID_subject_alt_name, -1) < 0) {
        return in_subject;
    }
    const Handle<GENERAL_NAMES, GENERAL_NAMES_free> names(static_cast<GENERAL_NAMES*>(
        X509_get_ext_d2i(certificate.get(), NID_subject_alt_name, nullptr, nullptr)));
    auto holders = alternative_holders(names.get());
    // Beside a dNSName, the subject's emailAddress is only a contact. An rfc822Name counts only if
    // it matches that emailAddress (Applicability Statement 4.1.1).
    if (!std::ranges::all_of(in_subject, [&](const std::optional<Holder>& named) {
            return !named || lists(holders, *named);
        })) {
        std::erase_if(holders, [](const std::optional<Holder>& holder) {
            return holder && holder->address() != nullptr;
        });
    }
    return holders;
}

}  // namespace

Holder Holder::parse(std::string_view text) {
    return contains(text, "@") ? Holder(Address::parse(text)) : Holder(Domain::parse(text));
}

const Domain& Holder::domain() const {
    return address() != nullptr ? address()->domain() : std::get<Domain>(name_);
}

std::string Holder::str() const {
    return address() != nullptr ? address()->str() : domain().str();
}

bool names_holder(const Certificate& certificate, const Holder& holder) {
    return lists(holders_of(certificate), holder);
}

Binding binding_of(const Certificate& certificate, const Address& address) {
    const auto holders = holders_of(certificate);
    if (lists(holders, Holder(address))) {
        return Binding::Address;
    }
    return lists(holders, Holder(address.domain())) ? Binding::Domain : Binding::None;
}

}  // namespace hisp::certs
