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
constexpr std::size_t max_address = 254;

bool is_label(std::string_view label) {
    return !label.empty() && label.size() <= 63 && label.front() != '-' && label.back() != '-' &&
           std::ranges::all_of(label, [](char c) { return is_alphanumeric(c) || c == '-'; });
}

std::optional<std::string> canonical_local_part(std::string_view text) {
    if (is_dot_atom(text)) {
        return to_lower(text);
    }
    Scanner scanner(text);
    const auto content = scanner.take_quoted();
    if (!content || content->empty() || !text.starts_with('"') || !text.ends_with('"') ||
        !scanner.at_end() ||
        !std::ranges::all_of(*content, [](char c) { return is_visible_ascii(c) || c == ' '; })) {
        return std::nullopt;
    }
    return to_lower(is_dot_atom(*content) ? *content : quote(*content));
}

// Display names may hold dots (RFC 5322 4.1) and bytes beyond ASCII (RFC 6532 3.2).
bool is_word_character(char c) {
    return is_atom_character(c) || c == '.' || !is_ascii(c);
}

class ListParser {
public:
    explicit ListParser(std::string_view value) : scanner_(value) {}

    std::optional<std::vector<Address>> parse() {
        while (!scanner_.at_end()) {
            if (!take_separator() && !take_item()) {
                return std::nullopt;
            }
        }
        return std::move(addresses_);
    }

private:
    // A semicolon ends a group, and is also what Outlook users type between addresses.
    bool take_separator() { return scanner_.take(',') || scanner_.take(';'); }

    std::vector<std::string> take_words() {
        std::vector<std::string> words;
        for (;;) {
            if (const auto content = scanner_.take_quoted()) {
                words.push_back(quote(*content));
            } else if (const auto atom = scanner_.take_while(is_word_character); !atom.empty()) {
                words.emplace_back(atom);
            } else {
                return words;
            }
        }
    }

    std::optional<Address> take_rest_of_address(const std::vector<std::string>& local_words) {
        if (local_words.size() != 1 || !scanner_.take('@')) {
            return std::nullopt;
        }
        const auto domain = scanner_.take_while(is_word_character);
        return Address::try_parse(local_words.front() + '@' + std::string(domain));
    }

    bool take_item() {
        const auto words = take_words();
        if (!words.empty() && scanner_.take(':')) {
            return true;
        }
        const bool starts_with_address = scanner_.next_is('@');
        auto address = take_rest_of_address(words);
        if (scanner_.take('<')) {
            const auto enclosed = take_rest_of_address(take_words());
            // `a@x <b@y>` names two senders; `a@x <a@x>` is merely sloppy.
            if (!scanner_.take('>') || (starts_with_address && address != enclosed)) {
                return false;
            }
            address = enclosed;
        }
        if (!address) {
            return false;
        }
        addresses_.push_back(*address);
        return scanner_.at_end() || take_separator();
    }

    Scanner scanner_;
    std::vector<Address> addresses_;
};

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
    if (at > max_local_part || text.size() > max_address) {
        return std::nullopt;
    }
    auto local_part = canonical_local_part(text.substr(0, at));
    auto domain = Domain::try_parse(text.substr(at + 1));
    if (!local_part || !domain) {
        return std::nullopt;
    }
    Address address;
    address.local_part_ = std::move(*local_part);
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

std::optional<std::vector<Address>> parse_address_list(std::string_view value) {
    return ListParser(value).parse();
}

}  // namespace hisp::mime
