#include "hisp/core/registry/tokens.h"

#include "base/crypto.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/layout.h"

namespace hisp::core {
namespace {

// The prefix lets a secret scanner recognise a leaked token.
constexpr std::string_view prefix = "hisp_";
constexpr std::size_t token_id_length = 16;

}  // namespace

std::string add_token(const Change& change, const Address& owner, std::string name,
                      std::optional<Duration> lifetime) {
    require_account(change.writer, owner);
    const auto id = to_hex(random_bytes(token_id_length / 2));
    auto bearer = fmt::format("{}{}_{}", prefix, id, to_hex(random_bytes(32)));
    // 256 random bits need no slow hash.
    layout::tokens.put(change.writer, id,
                       {id,
                        owner,
                        std::move(name),
                        {sha256(bearer)},
                        change.now,
                        lifetime ? std::optional(change.now + *lifetime) : std::nullopt});
    change.note_administration(events::token_added, owner.str(), id);
    return bearer;
}

std::vector<Token> list_tokens(store::Reader& reader, const std::optional<Address>& owner) {
    auto tokens = layout::tokens.all(reader);
    std::erase_if(tokens, [&](const Token& token) { return owner && token.owner != *owner; });
    return tokens;
}

Token revoke_token(const Change& change, std::string_view id) {
    auto token =
        id.size() == token_id_length ? layout::tokens.get(change.writer, id) : std::nullopt;
    if (!token) {
        throw Error(Reason::NotFound,
                    "There is no token with that id. Copy one from `hisp token list`.");
    }
    layout::tokens.erase(change.writer, id);
    change.note_administration(events::token_revoked, token->owner.str(), token->id);
    return std::move(*token);
}

std::optional<Token> verify_token(store::Reader& reader, std::string_view bearer) {
    if (!bearer.starts_with(prefix)) {
        return std::nullopt;
    }
    auto token = layout::tokens.get(reader, bearer.substr(prefix.size(), token_id_length));
    return token && equals_in_constant_time(token->secret_digest.value, sha256(bearer))
               ? token
               : std::nullopt;
}

bool is_in_force(store::Reader& reader, std::string_view token_id, Time now) {
    const auto token = layout::tokens.get(reader, token_id);
    return token && !token->is_expired_at(now);
}

std::optional<Duration> parse_lifetime(std::string_view text) {
    const auto lifetime = parse_duration(text);
    if (!text.empty() && !(lifetime > Duration::zero())) {
        throw Error(Reason::InvalidArgument, "{} is no lifetime. Write one such as 30m, 8h or 90d.",
                    excerpt(text));
    }
    return lifetime;
}

}  // namespace hisp::core
