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

/// An addr-spec. Direct ignores case, so addresses are compared and filed in lower case, without
/// needless quotation marks.
class Address {
public:
    /// RFC 5321 4.5.3.1.3, without the angle brackets.
    static constexpr std::size_t longest = 254;

    Address() = default;
    static std::optional<Address> try_parse(std::string_view text);
    static Address parse(std::string_view text);

    const std::string& local_part() const { return local_part_; }
    const Domain& domain() const { return domain_; }
    std::string str() const { return local_part_ + '@' + domain_.str(); }
    /// With the case that its local part was given in, which mail has to keep (RFC 5321 2.4).
    std::string as_written() const;

    bool operator==(const Address& other) const { return std::is_eq(*this <=> other); }
    std::strong_ordering operator<=>(const Address& other) const {
        return std::tie(local_part_, domain_) <=> std::tie(other.local_part_, other.domain_);
    }

private:
    std::string local_part_;
    Domain domain_;
    /// Empty if the local part was written in lower case.
    std::string written_local_part_;
};

}  // namespace hisp::mime

namespace hisp {
using mime::Address;
using mime::Domain;
}  // namespace hisp
