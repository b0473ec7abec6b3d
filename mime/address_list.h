#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "mime/address.h"

namespace hisp::mime {

/// The content of an address field (RFC 5322 3.4). Display names may have any form, and nothing in
/// one is ever taken for an address.
struct AddressList {
    /// Every address found outside display names, including those in doubtful items.
    std::vector<Address> addresses;
    /// Whether some item has a malformed address, two different ones, or one among other words.
    bool has_doubtful_item = false;
    /// Whether some words belong to no address. They may be a title, or a recipient
    /// without a domain.
    bool has_loose_words = false;
};

AddressList read_address_list(std::string_view value);

/// Parses a list of recipients strictly. Returns nothing if a recipient might be left out.
std::optional<std::vector<Address>> parse_address_list(std::string_view value);

/// Parses a single mailbox. Returns nothing unless exactly one address can be meant.
std::optional<Address> parse_mailbox(std::string_view value);

}  // namespace hisp::mime
