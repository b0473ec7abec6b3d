#pragma once

#include <compare>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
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

/// An addr-spec. Direct ignores case, so addresses are compared and stored in lower case, without
/// needless quotation marks.
class Address {
public:
    /// The longest address, without its angle brackets (RFC 5321 4.5.3.1.3).
    static constexpr std::size_t longest = 254;

    Address() = default;
    static std::optional<Address> try_parse(std::string_view text);
    static Address parse(std::string_view text);

    const std::string& local_part() const { return local_part_; }
    const Domain& domain() const { return domain_; }
    std::string str() const { return local_part_ + '@' + domain_.str(); }
    /// Returns the address with the original case of its local part, which mail has to preserve
    /// (RFC 5321 2.4).
    std::string as_written() const;

    bool operator==(const Address& other) const { return std::is_eq(*this <=> other); }
    std::strong_ordering operator<=>(const Address& other) const {
        return std::tie(local_part_, domain_) <=> std::tie(other.local_part_, other.domain_);
    }

private:
    std::string local_part_;
    Domain domain_;
    /// The local part in its original case. It is empty if that was all lower case.
    std::string written_local_part_;
};

}  // namespace hisp::mime

namespace hisp {
using mime::Address;
using mime::Domain;
}  // namespace hisp
