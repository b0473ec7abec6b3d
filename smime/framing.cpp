#include "smime/framing.h"

#include <algorithm>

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

/// A SEQUENCE that begins with the type of EnvelopedData or AuthEnvelopedData (RFC 5652 3).
bool begins_like_an_envelope(std::string_view ber) {
    const auto start = ber.substr(0, 24);
    return start.starts_with('\x30') &&
           (contains(start, "\x06\x09\x2A\x86\x48\x86\xF7\x0D\x01\x07\x03") ||
            contains(start, "\x06\x0B\x2A\x86\x48\x86\xF7\x0D\x01\x09\x10\x01\x17"));
}

/// The digits up to the padding, or up to whatever else ends them. A footer that passes for digits
/// only adds bytes after the envelope.
std::string decode_leading_base64(std::string_view text) {
    std::string digits;
    std::remove_copy_if(
        text.begin(),
        std::ranges::find_if(text, [](char c) { return !is_base64_digit(c) && !is_space(c); }),
        std::back_inserter(digits), is_space);
    digits.resize(digits.size() - (digits.size() % 4 == 1 ? 1 : 0));
    return base64_decode(digits).value_or("");
}

/// By its content, whatever the part is labelled.
std::optional<std::string> envelope_in_leaf(const mime::Part& part) {
    std::string unquoted;
    auto text = part.body;
    if (part.encoding == mime::TransferEncoding::QuotedPrintable) {
        text = unquoted = mime::decode(text, part.encoding).value_or("");
    }
    if (begins_like_an_envelope(text)) {
        return std::string(text);
    }
    // No banner has 200 lines. Further down in a text, an envelope is only being quoted.
    const int most_lines = part.media_type.starts_with("text/") ? 1 : 200;
    for (int line = 0; line < most_lines && !text.empty(); ++line) {
        if (begins_like_an_envelope(decode_leading_base64(text.substr(0, 64)))) {
            return decode_leading_base64(text);
        }
        text.remove_prefix(mime::first_line(text).size());
    }
    return std::nullopt;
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
    return found;
}

/// Empty unless the message is labelled and encoded as the standard has it.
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
            // What claims to be S/MIME is refused for whatever else is wrong with it.
            return looks_sealed(message) ? ber_in(message) : throw not_encrypted();
        }
        ber = std::move(found.front());
    }
    require_modest_structure(*ber);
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
    const std::string_view ber = found.front();
    append_base64_lines(bare, ber.substr(0, ber.size() - after_first_element(ber).size()));
    return bare;
}

}  // namespace hisp::smime
