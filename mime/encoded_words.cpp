#include "mime/encoded_words.h"

#include <algorithm>
#include <optional>

#include "base/base64.h"
#include "base/text.h"
#include "base/unicode.h"
#include "mime/transfer_encoding.h"

namespace hisp::mime {
namespace {

struct Word {
    std::string charset;
    std::string bytes;
    std::size_t length;
};

// RFC 2047 2: =?charset?encoding?text?=
std::optional<Word> read_word(std::string_view text) {
    const auto [charset, after_charset] = cut(text.substr(2), '?');
    const auto [encoding, after_encoding] = cut(after_charset, '?');
    const auto [payload, rest] = cut(after_encoding, '?');
    if (!rest.starts_with('=')) {
        return std::nullopt;
    }
    std::optional<std::string> bytes;
    if (equals_ignoring_case(encoding, "B")) {
        bytes = base64_decode(payload);
    } else if (equals_ignoring_case(encoding, "Q")) {
        std::string escaped;
        for (const char c : payload) {
            escaped += c == '_' ? std::string("=20") : std::string(1, c);
        }
        bytes = decode(escaped, TransferEncoding::QuotedPrintable);
    }
    if (!bytes) {
        return std::nullopt;
    }
    return Word{to_lower(cut(charset, '*').first), std::move(*bytes),
                text.size() - rest.size() + 1};
}

}  // namespace

std::string decode_words(std::string_view value) {
    std::string result;
    // Neighbouring words are converted together, because senders split characters between them.
    Word run{};
    const auto end_run = [&] {
        result += to_utf8(run.bytes, run.charset);
        run = {};
    };
    // Each word may load a charset converter, so the words beyond this number stay undecoded.
    int words_left = 256;
    for (auto at = value.find("=?"); at != std::string_view::npos && words_left-- > 0;
         at = value.find("=?")) {
        const auto word = read_word(value.substr(at));
        const auto before = value.substr(0, word ? at : at + 2);
        // RFC 2047 6.2: white space between two words is not shown.
        if (run.length == 0 || !trim(before).empty()) {
            end_run();
            result += to_utf8(before);
        }
        value.remove_prefix(before.size());
        if (word) {
            if (word->charset != run.charset) {
                end_run();
            }
            run.charset = word->charset;
            run.bytes += word->bytes;
            run.length += word->length;
            value.remove_prefix(word->length);
        }
    }
    end_run();
    return result + to_utf8(value);
}

std::string encode_words(std::string_view utf8) {
    // This keeps a line unfolded: mimetic folds a longer one by replacing a space with a tab.
    constexpr std::size_t longest_plain = 66;
    constexpr std::size_t bytes_per_word = 39;
    if (utf8.size() <= longest_plain && !contains(utf8, "=?") && trim(utf8) == utf8 &&
        std::ranges::all_of(utf8, [](char c) { return is_visible_ascii(c) || c == ' '; })) {
        return std::string(utf8);
    }
    const auto valid = to_utf8(utf8);
    std::vector<std::string> words;
    for (std::string_view rest = valid; !rest.empty();) {
        const auto piece = utf8_prefix(rest, bytes_per_word);
        words.push_back("=?UTF-8?B?" + base64_encode(piece) + "?=");
        rest.remove_prefix(piece.size());
    }
    return join(words, " ");
}

}  // namespace hisp::mime
