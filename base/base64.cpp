#include "base/base64.h"

#include <algorithm>
#include <limits>

#include <openssl/evp.h>

#include "base/openssl.h"
#include "base/text.h"

namespace hisp {
namespace {

constexpr std::size_t encoded_size(std::size_t bytes) {
    return (bytes + 2) / 3 * 4;
}

// OpenSSL writes a NUL after the encoded text, for which std::string always has room.
std::size_t encode_at(std::string& out, std::size_t at, std::string_view bytes) {
    return static_cast<std::size_t>(EVP_EncodeBlock(as_writable_bytes(out) + at, as_bytes(bytes),
                                                    static_cast<int>(bytes.size())));
}

/// Decodes base64 digits given in runs of any length. Whole groups of four need no copy.
class Decoder {
public:
    explicit Decoder(std::size_t most_digits) { bytes_.resize(most_digits / 4 * 3 + 3); }

    bool add(std::string_view run) {
        if (held_.empty() && run.size() % 4 == 0 && decode(run)) {
            return true;
        }
        std::ranges::remove_copy_if(run, std::back_inserter(held_), is_space);
        const auto whole = held_.size() / 4 * 4;
        const bool valid = decode(std::string_view(held_).substr(0, whole));
        held_.erase(0, whole);
        return valid;
    }

    std::optional<std::string> finish() && {
        const auto size = size_ + held_.size() * 3 / 4;
        if (held_.size() == 1 || !decode(held_.append(4 - held_.size(), 'A'))) {
            return std::nullopt;
        }
        bytes_.resize(size);
        return std::move(bytes_);
    }

private:
    bool decode(std::string_view groups) {
        const auto size = groups.size() / 4 * 3;
        const bool valid =
            EVP_DecodeBlock(as_writable_bytes(bytes_) + size_, as_bytes(groups),
                            static_cast<int>(groups.size())) == static_cast<int>(size);
        size_ += valid ? size : 0;
        return valid;
    }

    std::string bytes_;
    std::size_t size_ = 0;
    std::string held_;
};

}  // namespace

std::string base64_encode(std::string_view bytes) {
    ensure(encoded_size(bytes.size()) < std::numeric_limits<int>::max(), "encoding over 2 GiB");
    std::string result(encoded_size(bytes.size()), '\0');
    encode_at(result, 0, bytes);
    return result;
}

std::size_t base64_lines_size(std::size_t bytes) {
    return encoded_size(bytes) + 2 * ((bytes + base64_line_bytes - 1) / base64_line_bytes);
}

void append_base64_lines(std::string& out, std::string_view bytes) {
    std::size_t at = out.size();
    out.resize(at + base64_lines_size(bytes.size()));
    for (std::size_t done = 0; done < bytes.size(); done += base64_line_bytes) {
        at += encode_at(out, at, bytes.substr(done, base64_line_bytes));
        out[at++] = '\r';
        out[at++] = '\n';
    }
}

std::optional<std::string> base64_decode(std::string_view text) {
    text = trim(text);
    for (int padding = 0; padding < 2 && text.ends_with('='); ++padding) {
        text = trim(text.substr(0, text.size() - 1));
    }
    // EVP_DecodeBlock would read '=' as a zero.
    if (contains(text, "=") || text.size() > std::numeric_limits<int>::max()) {
        return std::nullopt;
    }
    Decoder decoder(text.size());
    for (std::size_t end = 0; !text.empty(); text.remove_prefix(std::min(text.size(), end + 1))) {
        // Most lines are as long as the one before, so that length is tried first. Skipping the end
        // of a shorter line does no harm.
        end = end > 0 && end < text.size() && text[end] == '\n'
                  ? end
                  : std::min(text.find('\n'), text.size());
        if (!decoder.add(text.substr(0, end - (end > 0 && text[end - 1] == '\r' ? 1 : 0)))) {
            return std::nullopt;
        }
    }
    return std::move(decoder).finish();
}

}  // namespace hisp
