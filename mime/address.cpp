#include "mime/address.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "mime/scanner.h"

namespace hisp::mime {
namespace {

// RFC 5321 4.5.3.1
constexpr std::size_t max_local_part = 64;

bool is_label(std::string_view label) {
    return !label.empty() && label.size() <= 63 && label.front() != '-' && label.back() != '-' &&
           std::ranges::all_of(label, [](char c) { return is_alphanumeric(c) || c == '-'; });
}

std::optional<std::string> plain_local_part(std::string_view text) {
    if (is_dot_atom(text)) {
        return std::string(text);
    }
    Scanner scanner(text);
    const auto content = scanner.take_quoted();
    if (!content || content->empty() || !text.starts_with('"') || !text.ends_with('"') ||
        !scanner.at_end() ||
        !std::ranges::all_of(*content, [](char c) { return is_visible_ascii(c) || c == ' '; })) {
        return std::nullopt;
    }
    return is_dot_atom(*content) ? *content : quote(*content);
}

}  // namespace

std::optional<Domain> Domain::try_parse(std::string_view text) {
    if (text.size() > 253 || !std::ranges::all_of(split(text, '.'), is_label)) {
        return std::nullopt;
    }
    Domain domain;
    domain.name_ = to_lower(text);
    return domain;
}

Domain Domain::parse(std::string_view text) {
    if (auto domain = try_parse(text)) {
        return std::move(*domain);
    }
    throw Error(Reason::InvalidAddress,
                "{} is not a domain. Write one in ASCII, such as direct.clinic.example.",
                excerpt(text));
}

std::optional<Address> Address::try_parse(std::string_view text) {
    const auto at = text.rfind('@');
    if (at > max_local_part || text.size() > longest) {
        return std::nullopt;
    }
    auto local_part = plain_local_part(text.substr(0, at));
    auto domain = Domain::try_parse(text.substr(at + 1));
    if (!local_part || !domain) {
        return std::nullopt;
    }
    Address address;
    address.local_part_ = to_lower(*local_part);
    if (address.local_part_ != *local_part) {
        address.written_local_part_ = std::move(*local_part);
    }
    address.domain_ = std::move(*domain);
    return address;
}

Address Address::parse(std::string_view text) {
    if (auto address = try_parse(text)) {
        return std::move(*address);
    }
    throw Error(Reason::InvalidAddress,
                "{} is not an address. Write one in ASCII, such as jones@direct.clinic.example.",
                excerpt(text));
}

std::string Address::as_written() const {
    return written_local_part_.empty() ? str() : written_local_part_ + '@' + domain_.str();
}

}  // namespace hisp::mime
