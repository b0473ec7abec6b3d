#pragma once

#include "hisp/core/audit.h"

namespace hisp::core {

/// The bearer token. Only its digest is kept, so it cannot be shown again.
std::string add_token(const Change& change, const Address& owner, std::string name);

/// Of all users when `owner` is empty.
std::vector<Token> list_tokens(store::Reader& reader, const std::optional<Address>& owner);

Token revoke_token(const Change& change, std::string_view id);

/// Empty unless `bearer` is a token in force.
std::optional<Token> verify_token(store::Reader& reader, std::string_view bearer);

}  // namespace hisp::core
