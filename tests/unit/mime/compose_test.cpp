#include "mime/compose.h"

#include "base/text.h"
#include "base/unicode.h"
#include "mime/outline.h"
#include "support/property.h"

namespace hisp::mime {
namespace {

rc::Gen<std::string> made_of(const std::vector<std::string>& pieces) {
    return rc::gen::map(
        rc::gen::container<std::vector<std::string>>(rc::gen::oneOf(
            rc::gen::elementOf(pieces), rc::gen::resize(4, rc::gen::string<std::string>()))),
        [](const std::vector<std::string>& chosen) { return join(chosen, ""); });
}

TEST(ComposeProperty, AnyAttachmentIsReadAsItWasWritten) {
    test::expect_property([] {
        const auto types = rc::gen::element<std::string>(
            "message/rfc822", "message/delivery-status", "multipart/mixed", "text/plain",
            "text/html", "application/pkcs7-mime", "application/octet-stream");
        const auto names =
            made_of({"\"", "\\", ";", " ", "=?utf-8?q?a?=", "é", "%41", "(", ".eml"});
        const auto contents = made_of({"\r\n", "\n", "\r", "--", "From: a@x\r\n\r\n", "="});
        Content content{"Hello\r\n"};
        for (auto count = *rc::gen::inRange(1, 4); count > 0; --count) {
            content.attachments.push_back(
                {'a' + std::string(utf8_prefix(to_utf8(*names), 240)), *types, *contents});
        }
        const auto from = Address::parse("a@x");
        const auto read = read_content(with_canonical_line_ends(
            compose({.from = from, .id = MessageId::generate(from.domain())}, content)));
        RC_ASSERT(read.attachments.size() == content.attachments.size());
        for (std::size_t at = 0; at < read.attachments.size(); ++at) {
            RC_ASSERT(read.attachments[at].file_name == content.attachments[at].file_name);
            RC_ASSERT(read.attachments[at].media_type == content.attachments[at].media_type);
            RC_ASSERT(read.attachments[at].bytes == content.attachments[at].bytes);
        }
    });
}

}  // namespace
}  // namespace hisp::mime
