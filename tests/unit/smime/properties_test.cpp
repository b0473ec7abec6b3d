#include "certs/issuing.h"
#include "mime/outline.h"
#include "smime/open.h"
#include "smime/seal.h"
#include "support/property.h"

namespace hisp::smime {
namespace {

using namespace std::chrono_literals;

/// Any bytes, mixed with what framing could stumble over.
std::string any_message() {
    const auto trap =
        rc::gen::element<std::string>("\r\n", "\n", "\r", "\r\n.\r\n", "\r\n--", "From ", " \r\n",
                                      std::string(1, '\0'), std::string(9000, 'x'));
    std::string message = "From: a@a.test\r\nTo: b@a.test\r\n";
    message += *rc::gen::element<std::string>(
        "", "Content-Transfer-Encoding: binary\r\nContent-Type: application/pdf\r\n");
    message += "\r\n";
    for (const auto& piece : *rc::gen::container<std::vector<std::string>>(
             rc::gen::oneOf(trap, rc::gen::string<std::string>()))) {
        message += piece;
    }
    return mime::with_canonical_line_ends(std::move(message));
}

class SealProperty : public testing::Test {
protected:
    std::string open(const std::string& sealed) const {
        const auto entity = mime::Entity::parse(sealed);
        return Opening(entity, receiver, {}).finish({}, validity.from).message;
    }

    const Domain domain = Domain::parse("a.test");
    const certs::Validity validity{Time(24h), Time(48h)};
    const certs::Identity authority = certs::create_authority(domain, validity);
    const certs::Identity party = certs::issue_direct(authority, certs::Holder(domain), validity);
    const certs::LocalParty receiver{.identities = {party},
                                     .anchors = certs::AnchorSet({authority.certificate})};
};

TEST_F(SealProperty, SealThenOpenIsTheIdentity) {
    test::expect_property([&] {
        const auto message = any_message();
        const auto transport = *rc::gen::element(KeyTransport::Pkcs1, KeyTransport::Oaep);
        RC_ASSERT(open(seal(message, party, party.certificate, transport)) == message);
    });
}

// Anybody can encrypt for us, so the byte is changed between signing and encrypting.
TEST_F(SealProperty, OneFlippedSignedByteIsRefused) {
    test::expect_property([&] {
        auto message = any_message();
        auto sealing =
            prepare_seal(message, party, party.certificate, KeyTransport::Pkcs1, BlindCopy::AsItIs);
        auto& byte =
            message.at(*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, message.size())));
        byte = static_cast<char>(byte ^ *rc::gen::resize(100, rc::gen::inRange(1, 256)));
        ViewSource altered(message);
        SealedSource sealed(std::move(sealing), altered);
        RC_ASSERT_THROWS_AS(open(read_all(sealed)), Error);
    });
}

}  // namespace
}  // namespace hisp::smime
