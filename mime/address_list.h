#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "mime/address.h"

namespace hisp::mime {

/// What a field of addresses (RFC 5322 3.4) says. Display names may have any form, and nothing in
/// one is ever taken for an address.
struct AddressList {
    /// All that stand as addresses, also in a doubtful item.
    std::vector<Address> addresses;
    /// An item has an address that is broken, two different ones, or one among words.
    bool has_doubtful_item = false;
    /// Words that belong to no address. They may be a title, or a recipient who lacks a domain.
    bool has_loose_words = false;
};

AddressList read_address_list(std::string_view value);

/// For a list that says whom to write to. Empty if somebody might be left out.
std::optional<std::vector<Address>> parse_address_list(std::string_view value);

/// Empty unless exactly one address can be meant.
std::optional<Address> parse_mailbox(std::string_view value);

}  // namespace hisp::mime
