#pragma once

#include <compare>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hisp::mime {

/// An ASCII host name in lower case.
class Domain {
public:
    Domain() = default;
    static std::optional<Domain> try_parse(std::string_view text);
    static Domain parse(std::string_view text);

    const std::string& str() const { return name_; }
    auto operator<=>(const Domain&) const = default;

private:
    std::string name_;
};

/// An addr-spec in one spelling: Direct ignores case, and needless quotation marks are dropped.
class Address {
public:
    Address() = default;
    static std::optional<Address> try_parse(std::string_view text);
    static Address parse(std::string_view text);

    const std::string& local_part() const { return local_part_; }
    const Domain& domain() const { return domain_; }
    std::string str() const { return local_part_ + '@' + domain_.str(); }
    auto operator<=>(const Address&) const = default;

private:
    std::string local_part_;
    Domain domain_;
};

/// RFC 5322 3.4: the addresses of a field, without names, comments and groups.
/// Empty if anything in it is not understood, because these addresses decide trust.
std::optional<std::vector<Address>> parse_address_list(std::string_view value);

}  // namespace hisp::mime

namespace hisp {
using mime::Address;
using mime::Domain;
}  // namespace hisp
