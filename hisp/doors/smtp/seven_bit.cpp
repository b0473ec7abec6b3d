#include "hisp/doors/smtp/seven_bit.h"

#include <algorithm>

#include "base/base64.h"
#include "base/error.h"
#include "base/text.h"
#include "mime/address_list.h"
#include "mime/encoded_words.h"
#include "mime/line_ends.h"
#include "mime/transfer_encoding.h"

namespace hisp::smtp {
namespace {

constexpr std::size_t max_line = 998;

bool has_fit_lines(std::string_view text) {
    while (!text.empty()) {
        const auto line = mime::first_line(text);
        if (line.size() > max_line + 2 || line.find('\r') != line.size() - 2 ||
            !line.ends_with("\r\n")) {
            return false;
        }
        text.remove_prefix(line.size());
    }
    return true;
}

bool is_all_ascii(std::string_view text) {
    return std::ranges::all_of(text, is_ascii);
}

// Returns a header value in ASCII, because only SMTPUTF8 would carry other bytes (RFC 6531 3.2).
// The original headers are inside the seal.
std::string ascii_value(const mime::Field& field) {
    auto value = field.value();
    if (is_all_ascii(value)) {
        return value;
    }
    if (field.is("From") || field.is("To") || field.is("Cc")) {
        std::vector<std::string> addresses;
        for (const auto& address : mime::read_address_list(value).addresses) {
            addresses.push_back(address.as_written());
        }
        return addresses.empty() ? "undisclosed-recipients:;" : join(addresses, ", ");
    }
    return field.is("Subject") ? mime::encode_words(mime::decode_words(value))
                               : percent_encode(value, " \t!\"#$%&'()*+,/:;<=>?@[\\]^`{|}");
}

// Appends a header field, folded if it is too long (RFC 5322 2.2.3). In a list of addresses, a
// blank may be added after a comma.
void append_folded(std::string& out, const mime::Field& field) {
    std::string whole;
    field.append_to(whole);
    if (has_fit_lines(whole) && is_all_ascii(whole)) {
        out += whole;
        return;
    }
    whole = std::string(field.name) + ": " + ascii_value(field);
    std::ranges::replace(whole, '\r', ' ');
    std::string_view rest = whole;
    while (rest.size() > max_line) {
        const auto at = rest.find_last_of(" \t,", max_line - 2);
        if (at == std::string_view::npos || at == 0) {
            break;
        }
        out += rest.substr(0, at + (rest[at] == ',' ? 1 : 0));
        out += "\r\n ";
        rest.remove_prefix(at + 1);
    }
    out += rest;
    out += "\r\n";
}

std::string fit_for_smtp(std::string sealed) {
    const auto entity = mime::Entity::parse(sealed);
    const auto encoding = mime::transfer_encoding(entity);
    if (encoding == mime::TransferEncoding::Base64 && has_fit_lines(sealed) &&
        is_all_ascii(entity.header_block()) && !entity.has("Bcc")) {
        return sealed;
    }
    const auto envelope = mime::decode(entity.body(), encoding);
    if (!envelope) {
        throw Error(Reason::MalformedEnvelope, "The S/MIME data has broken base64. Seal it again.");
    }
    std::string fit;
    for (const auto& field : entity.fields()) {
        // Bcc is dropped, because the SMTP envelope names a blind recipient.
        if (!field.is("Content-Transfer-Encoding") && !field.is("Bcc")) {
            append_folded(fit, field);
        }
    }
    fit += "Content-Transfer-Encoding: base64\r\n\r\n";
    append_base64_lines(fit, *envelope);
    return fit;
}

}  // namespace

SevenBitSource::SevenBitSource(Source& sealed, Unfit unfit)
    : sealed_(sealed),
      unfit_(unfit),
      first_(unfit == Unfit::Anything ? read_all(sealed) : std::string(sealed.piece(0))),
      size_(sealed.size() - first_.size()) {
    first_ = fit_for_smtp(std::move(first_));
    size_ += first_.size();
}

std::string_view SevenBitSource::piece(std::size_t number) {
    const auto own = unfit_ == Unfit::Anything ? std::string_view() : sealed_.piece(number);
    return number == 0 ? first_ : own;
}

}  // namespace hisp::smtp
