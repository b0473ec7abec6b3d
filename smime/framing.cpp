#include "smime/framing.h"

#include <algorithm>
#include <utility>

#include "base/base64.h"
#include "base/error.h"
#include "base/text.h"
#include "mime/line_ends.h"
#include "mime/outline.h"
#include "mime/parameters.h"
#include "smime/ber.h"
#include "smime/cms.h"

namespace hisp::smime {
namespace {

bool is_base64_digit(char c) {
    return is_alphanumeric(c) || c == '+' || c == '/';
}

/// Whether `ber` starts like a ContentInfo of EnvelopedData or AuthEnvelopedData (RFC 5652 3).
bool begins_like_an_envelope(std::string_view ber) {
    const auto start = ber.substr(0, 24);
    return start.starts_with('\x30') &&
           (contains(start, "\x06\x09\x2A\x86\x48\x86\xF7\x0D\x01\x07\x03") ||
            contains(start, "\x06\x0B\x2A\x86\x48\x86\xF7\x0D\x01\x09\x10\x01\x17"));
}

/// Decodes base64 up to the first foreign character. A footer that passes for base64 only
/// adds bytes after the envelope. Some encoders pad each chunk, and sendmail breaks a long
/// line with `!`.
std::string decode_leading_base64(std::string_view text) {
    std::string bytes;
    std::string digits;
    const auto end_chunk = [&] {
        digits.resize(digits.size() - (digits.size() % 4 == 1 ? 1 : 0));
        bytes += base64_decode(std::exchange(digits, {})).value_or("");
    };
    for (const char c : text) {
        if (is_base64_digit(c)) {
            digits += c;
        } else if (c == '=') {
            end_chunk();
        } else if (!is_space(c) && c != '!') {
            break;
        }
    }
    end_chunk();
    return bytes;
}

enum class Surroundings { Text, Other };

std::optional<std::string> envelope_in_lines(std::string_view text, Surroundings surroundings) {
    if (begins_like_an_envelope(text)) {
        return std::string(text);
    }
    // The search stops after more lines than any gateway's banner has.
    constexpr int most_lines = 200;
    for (int line = 0; line < most_lines && !text.empty(); ++line) {
        if (is_base64_digit(text.front()) || is_blank(text.front())) {
            if (begins_like_an_envelope(decode_leading_base64(text.substr(0, 64)))) {
                return decode_leading_base64(text);
            }
        }
        // A text that goes on with MIME headers only quotes a message, as a bounce does.
        if (surroundings == Surroundings::Text && starts_with_ignoring_case(text, "Content-")) {
            break;
        }
        text.remove_prefix(mime::first_line(text).size());
    }
    return std::nullopt;
}

/// Returns the envelope in a leaf part, recognised by its content whatever the part's media type.
std::optional<std::string> envelope_in_leaf(const mime::Part& part) {
    const auto surroundings =
        part.media_type.starts_with("text/") ? Surroundings::Text : Surroundings::Other;
    auto ber = part.encoding == mime::TransferEncoding::QuotedPrintable
                   ? std::nullopt
                   : envelope_in_lines(part.body, surroundings);
    if (!ber && !mime::is_identity(part.encoding)) {
        ber = envelope_in_lines(mime::decode(part.body, part.encoding).value_or(""), surroundings);
    }
    if (ber) {
        ber->resize(ber->size() - after_first_element(*ber).size());
    }
    return ber;
}

void collect_envelopes(const mime::Part& part, std::vector<std::string>& found) {
    for (const auto& child : part.children) {
        collect_envelopes(child, found);
    }
    if (auto ber = part.children.empty() ? envelope_in_leaf(part) : std::nullopt) {
        found.push_back(std::move(*ber));
    }
}

std::vector<std::string> envelopes_in(const mime::Entity& message) {
    std::vector<std::string> found;
    collect_envelopes(mime::outline(message.bytes()), found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
}

/// Returns the envelope of a message that is labelled and encoded as the standard says, or nothing
/// for any other message.
std::optional<std::string> unframed_envelope(const mime::Entity& message) {
    auto ber = looks_sealed(message)
                   ? mime::decode(message.body(), mime::transfer_encoding(message))
                   : std::nullopt;
    return ber && begins_like_an_envelope(*ber) ? std::move(ber) : std::nullopt;
}

}  // namespace

bool looks_sealed(const mime::Entity& message) {
    const auto type = mime::content_type(message).value();
    return type == "application/pkcs7-mime" || type == "application/x-pkcs7-mime" ||
           (type == "application/octet-stream" &&
            equals_ignoring_case(mime::file_name_of(message), "smime.p7m"));
}

bool carries_a_seal(const mime::Entity& message) {
    return looks_sealed(message) || !envelopes_in(message).empty();
}

std::string envelope_in(const mime::Entity& message) {
    auto ber = unframed_envelope(message);
    if (!ber) {
        auto found = envelopes_in(message);
        if (found.size() > 1) {
            throw Error(Reason::MalformedEnvelope,
                        "The message has {} sealed parts. Send each as a message of its own.",
                        found.size());
        }
        if (found.empty()) {
            // A message that claims to be S/MIME goes on, to be refused for its actual fault.
            return looks_sealed(message) ? ber_in(message) : throw not_encrypted();
        }
        ber = std::move(found.front());
    }
    check_ber_limits(*ber);
    return std::move(*ber);
}

std::string without_framing(std::string message) {
    const auto entity = mime::Entity::parse(message);
    if (const auto ber = unframed_envelope(entity); ber && after_first_element(*ber).empty()) {
        return message;
    }
    const auto found = envelopes_in(entity);
    if (found.size() != 1) {
        return message;
    }
    std::string bare;
    for (const auto& field : entity.fields()) {
        if (!starts_with_ignoring_case(field.name, "Content-")) {
            field.append_to(bare);
        }
    }
    bare += envelope_fields;
    append_base64_lines(bare, found.front());
    return bare;
}

}  // namespace hisp::smime
