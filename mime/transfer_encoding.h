#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "mime/entity.h"

namespace hisp::mime {

/// A Content-Transfer-Encoding (RFC 2045 6.1). `Lines` stands for 7bit, 8bit and unknown ones.
enum class TransferEncoding { Lines, Binary, Base64, QuotedPrintable };

TransferEncoding transfer_encoding(const Entity& entity);

constexpr bool is_identity(TransferEncoding encoding) {
    return encoding == TransferEncoding::Lines || encoding == TransferEncoding::Binary;
}

/// Removes the transfer encoding from `body`. Returns nothing for malformed base64.
std::optional<std::string> decode(std::string_view body, TransferEncoding encoding);

}  // namespace hisp::mime
