#include "mime/transfer_encoding.h"

#include <iterator>

#include <mimetic/codec/code.h>
#include <mimetic/codec/qp.h>

#include "base/base64.h"
#include "base/text.h"
#include "mime/line_ends.h"
#include "mime/parameters.h"

namespace hisp::mime {
namespace {

// mimetic's decoder turns CRLF into LF, so it gets one line at a time (RFC 2045 6.7).
std::string decode_quoted_printable(std::string_view body) {
    std::string result;
    result.reserve(body.size());
    while (!body.empty()) {
        const auto whole_line = first_line(body);
        body.remove_prefix(whole_line.size());
        auto line = whole_line.substr(0, whole_line.find_last_not_of(" \t\r\n") + 1);
        const bool soft_break = line.ends_with('=');
        line.remove_suffix(soft_break ? 1 : 0);

        // The decoder drops trailing blanks, which before a soft break are data.
        const auto text = line.substr(0, line.find_last_not_of(" \t") + 1);
        mimetic::QP::Decoder decoder;
        mimetic::decode(text.begin(), text.end(), decoder, std::back_inserter(result));
        result += line.substr(text.size());
        if (!soft_break && whole_line.ends_with('\n')) {
            result += "\r\n";
        }
    }
    return result;
}

}  // namespace

TransferEncoding transfer_encoding(const Entity& entity) {
    const Parameterised field(entity.find("Content-Transfer-Encoding").value_or(""));
    if (field.value() == "base64") {
        return TransferEncoding::Base64;
    }
    if (field.value() == "quoted-printable") {
        return TransferEncoding::QuotedPrintable;
    }
    return field.value() == "binary" ? TransferEncoding::Binary : TransferEncoding::Lines;
}

std::optional<std::string> decode(std::string_view body, TransferEncoding encoding) {
    if (is_identity(encoding)) {
        return std::string(body);
    }
    return encoding == TransferEncoding::Base64 ? base64_decode(body)
                                                : decode_quoted_printable(body);
}

}  // namespace hisp::mime
