#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

/// Creates a token and returns its bearer string. Only a digest is stored, so the string cannot be
/// shown again.
std::string add_token(const Change& change, const Address& owner, std::string name,
                      std::optional<Duration> lifetime);

/// Lists the tokens of `owner`, or of all users if it is empty.
std::vector<Token> list_tokens(store::Reader& reader, const std::optional<Address>& owner);

Token revoke_token(const Change& change, std::string_view id);

/// Returns whether the token is neither revoked nor expired.
bool is_in_force(store::Reader& reader, std::string_view token_id, Time now);

/// Parses a token's lifetime, such as `8h`. An empty text gives no lifetime.
std::optional<Duration> parse_lifetime(std::string_view text);

/// Returns the token for `bearer`, or nothing if it is unknown or revoked. It may have expired.
std::optional<Token> verify_token(store::Reader& reader, std::string_view bearer);

}  // namespace hisp::core
