#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "mime/address.h"

namespace hisp::mime {

/// How strictly a Message-ID is parsed. Mail programs make ids that RFC 5322 forbids, such as
/// <urn:uuid:1> or <a b@c>.
enum class IdSyntax { Strict, AsFoundInMail };

/// An RFC 5322 msg-id without its angle brackets. Case matters.
class MessageId {
public:
    MessageId() = default;
    static MessageId generate(const Domain& domain);
    /// Derives an id from `name`, always the same one, for a message that came without a usable id.
    static MessageId derive(std::string_view name, const Domain& domain);
    /// Parses an id without angle brackets, as it appears in a URI. Either IdSyntax is accepted.
    static std::optional<MessageId> try_parse(std::string_view text);
    /// Parses a field value: one id in angle brackets, perhaps with comments around it.
    static std::optional<MessageId> from_field(std::string_view value,
                                               IdSyntax syntax = IdSyntax::Strict);

    const std::string& str() const { return text_; }
    std::string bracketed() const { return '<' + text_ + '>'; }
    bool operator==(const MessageId&) const = default;

private:
    std::string text_;
};

}  // namespace hisp::mime

namespace hisp {
using mime::MessageId;
}  // namespace hisp
