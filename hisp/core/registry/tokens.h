#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

/// The bearer token. Only its digest is kept, so it cannot be shown again.
std::string add_token(const Change& change, const Address& owner, std::string name,
                      std::optional<Duration> lifetime);

/// Of all users when `owner` is empty.
std::vector<Token> list_tokens(store::Reader& reader, const std::optional<Address>& owner);

Token revoke_token(const Change& change, std::string_view id);

/// Neither revoked nor expired.
bool is_in_force(store::Reader& reader, std::string_view token_id, Time now);

/// Such as `8h`. Empty for an empty text.
std::optional<Duration> parse_lifetime(std::string_view text);

/// Empty unless `bearer` is a token that has not been revoked. It may have expired.
std::optional<Token> verify_token(store::Reader& reader, std::string_view bearer);

}  // namespace hisp::core
