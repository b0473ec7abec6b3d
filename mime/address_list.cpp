#include "mime/address_list.h"

#include <algorithm>

#include "base/text.h"
#include "mime/scanner.h"

namespace hisp::mime {
namespace {

using Words = std::vector<std::string>;

bool is_word_character(char c) {
    return !is_space(c) && !contains("<>,;:\"(", {&c, 1});
}

/// One mailbox of a list, without its comments.
struct ListItem {
    Words outside;
    /// The words inside each pair of angle brackets.
    std::vector<Words> enclosed;
    bool is_unclosed = false;
};

/// Returns the one address that `words` spell. A quoted string is a word of its own, so `"a b"@x`
/// comes as two words.
std::optional<Address> address_in(const Words& words) {
    const bool is_one = words.size() == 1 || (words.size() == 2 && words[1].starts_with('@')) ||
                        (words.size() == 2 && words[0].ends_with('@')) ||
                        (words.size() == 3 && words[1] == "@");
    return is_one ? Address::try_parse(join(words, "")) : std::nullopt;
}

bool has_at_sign(const Words& words) {
    return std::ranges::any_of(words, [](const std::string& word) {
        return !word.starts_with('"') && contains(word, "@");
    });
}

/// Parses `word` as an address, ignoring the punctuation that people put around one.
std::optional<Address> address_in_word(std::string_view word) {
    constexpr std::string_view marks = "'[]().";
    if (auto address = Address::try_parse(word)) {
        return address;
    }
    word.remove_prefix(std::min(word.find_first_not_of(marks), word.size()));
    return Address::try_parse(word.substr(0, word.find_last_not_of(marks) + 1));
}

std::string_view leading_domain(std::string_view text) {
    const auto* const end = std::ranges::find_if(
        text, [](char c) { return !is_alphanumeric(c) && c != '.' && c != '-'; });
    const std::string_view name(text.begin(), end);
    return name.substr(0, name.find_last_not_of('.') + 1);
}

/// Whether `words` hold an unquoted address other than `address`. Another parser might take it for
/// the real one, even across blanks and comments (RFC 5322 4.4). `Nurse@Home` is only a name.
bool has_rival(const Words& words, const Address& address) {
    const auto& own = address.domain().str();
    for (auto word = words.begin(); word != words.end(); ++word) {
        if (word->starts_with('"') || !contains(*word, "@") || address_in_word(*word) == address) {
            continue;
        }
        auto rest = word->substr(word->rfind('@') + 1);
        auto next = word + 1;
        rest += rest.empty() && next != words.end() ? *next++ : "";
        if (contains(leading_domain(rest), ".")) {
            return true;
        }
        while (rest.size() < own.size() && next != words.end()) {
            rest += *next++;
        }
        if (starts_with_ignoring_case(rest, own)) {
            return true;
        }
    }
    return false;
}

/// Returns the addresses in a doubtful item. If it has angle brackets, everything outside them is
/// a display name.
std::vector<Address> addresses_in_doubtful_item(const ListItem& item) {
    std::vector<Address> found;
    for (const auto& words : item.enclosed) {
        if (auto address = address_in(words)) {
            found.push_back(std::move(*address));
        }
    }
    for (const auto& word : item.enclosed.empty() ? item.outside : Words()) {
        if (auto address = word.starts_with('"') ? std::nullopt : address_in_word(word)) {
            found.push_back(std::move(*address));
        }
    }
    return found;
}

class ListReader {
public:
    explicit ListReader(std::string_view value) : scanner_(value) {}

    AddressList read() {
        while (!scanner_.at_end()) {
            add(take_item());
        }
        list_.has_loose_words =
            list_.has_loose_words || follows_words_ || (has_skipped_ && list_.addresses.empty());
        return std::move(list_);
    }

    /// Returns every word read so far, except comments and the names of groups.
    const Words& words() const { return words_; }

private:
    /// Appends the next word to `words`. A quotation mark or parenthesis that never
    /// closes is skipped.
    void take_word(Words& words) {
        if (const auto content = scanner_.take_quoted()) {
            words.push_back(quote(*content));
        } else if (const auto atom = scanner_.take_while(is_word_character); !atom.empty()) {
            words.emplace_back(atom);
        } else {
            scanner_.skip_one();
            has_skipped_ = true;
        }
    }

    // Inside angle brackets, the text before a colon is a source route (RFC 5322 4.4) or `mailto`.
    void take_enclosed(ListItem& item) {
        auto& words = item.enclosed.emplace_back();
        while (!scanner_.take('>')) {
            if (scanner_.at_end() || scanner_.next_is('<')) {
                item.is_unclosed = item.is_unclosed || has_at_sign(words);
                return;
            }
            if (scanner_.take(':')) {
                if (!words.empty() && !words.front().starts_with('@')) {
                    std::ranges::move(words, std::back_inserter(item.outside));
                }
                words.clear();
            } else {
                take_word(words);
            }
        }
    }

    // A semicolon ends a group, and is also what Outlook users type between addresses.
    ListItem take_item() {
        ListItem item;
        while (!scanner_.at_end() && !scanner_.take(',') && !scanner_.take(';')) {
            if (scanner_.take('<')) {
                take_enclosed(item);
            } else if (!scanner_.take(':')) {
                take_word(item.outside);
            } else if (item.enclosed.empty() && !has_at_sign(item.outside)) {
                // The words before the colon were the name of a group.
                item.outside.clear();
                follows_words_ = false;
            }
        }
        return item;
    }

    void add(ListItem item) {
        std::ranges::copy(item.outside, std::back_inserter(words_));
        for (const auto& words : item.enclosed) {
            words_.push_back(join(words, " "));
        }
        const bool has_words = !item.outside.empty() || !item.enclosed.empty();
        std::erase_if(item.enclosed, [](const Words& words) { return !has_at_sign(words); });
        if (item.enclosed.empty() && !has_at_sign(item.outside)) {
            follows_words_ = follows_words_ || has_words;
            return;
        }
        const auto address = item.enclosed.empty() ? address_in(item.outside) : enclosed_in(item);
        if (!address) {
            list_.has_doubtful_item = true;
            std::ranges::move(addresses_in_doubtful_item(item),
                              std::back_inserter(list_.addresses));
            return;
        }
        list_.addresses.push_back(*address);
        // Loose words before a name are part of it, as in `Okafor, Sam <sam@…>`.
        list_.has_loose_words = list_.has_loose_words || (follows_words_ && item.enclosed.empty());
        follows_words_ = false;
    }

    static std::optional<Address> enclosed_in(const ListItem& item) {
        auto address = address_in(item.enclosed.front());
        const bool is_clear =
            address && !item.is_unclosed &&
            std::ranges::all_of(item.enclosed,
                                [&](const Words& words) { return address_in(words) == address; }) &&
            !has_rival(item.outside, *address);
        return is_clear ? address : std::nullopt;
    }

    Scanner scanner_;
    AddressList list_;
    Words words_;
    /// Whether words without an address have been read since the last address.
    bool follows_words_ = false;
    bool has_skipped_ = false;
};

}  // namespace

AddressList read_address_list(std::string_view value) {
    return ListReader(value).read();
}

std::optional<std::vector<Address>> parse_address_list(std::string_view value) {
    auto list = read_address_list(value);
    return list.has_doubtful_item || list.has_loose_words
               ? std::nullopt
               : std::optional(std::move(list.addresses));
}

std::optional<Address> parse_mailbox(std::string_view value) {
    ListReader reader(value);
    auto list = reader.read();
    auto& all = list.addresses;
    const auto is_one = [&] {
        return !all.empty() && std::ranges::count(all, all.front()) == std::ssize(all);
    };
    if (is_one() && !list.has_doubtful_item) {
        return all.front();
    }
    std::erase_if(all,
                  [](const Address& address) { return !contains(address.domain().str(), "."); });
    return is_one() && !has_rival(reader.words(), all.front()) ? std::optional(all.front())
                                                               : std::nullopt;
}

}  // namespace hisp::mime
