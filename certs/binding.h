#pragma once

#include <string>
#include <variant>

#include "certs/certificate.h"
#include "mime/address.h"

namespace hisp::certs {

/// Whom a Direct certificate is for: one address, or every address of a domain.
class Holder {
public:
    Holder() = default;
    explicit Holder(Address address) : name_(std::move(address)) {}
    explicit Holder(Domain domain) : name_(std::move(domain)) {}
    static Holder parse(std::string_view text);

    /// Returns the address, or null if the holder is a domain.
    const Address* address() const { return std::get_if<Address>(&name_); }
    const Domain& domain() const;
    std::string str() const;
    bool operator==(const Holder&) const = default;

private:
    std::variant<Domain, Address> name_;
};

/// How a certificate is bound to an address, from least to most specific.
enum class Binding { None, Domain, Address };

/// Whether `certificate` names exactly `holder`. No wildcard, suffix or parent domain matches.
bool names_holder(const Certificate& certificate, const Holder& holder);
Binding binding_of(const Certificate& certificate, const Address& address);

}  // namespace hisp::certs
