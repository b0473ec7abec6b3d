#include <gtest/gtest.h>

#include "base/base64.h"
#include "certs/issuing.h"
#include "smime/open.h"
#include "smime/seal.h"
#include "support/refusal.h"

namespace hisp::smime {
namespace {

using namespace std::chrono_literals;

class RoundTrip : public testing::Test {
protected:
    std::string open(const std::string& sealed, Time at) const {
        const auto entity = mime::Entity::parse(sealed);
        const certs::LocalParty receiver{.identities = {party},
                                         .anchors = certs::AnchorSet({authority.certificate})};
        return Opening(entity, receiver, {}).finish({}, at).message;
    }

    const Domain domain = Domain::parse("a.test");
    const certs::Validity validity{Time(24h), Time(48h)};
    const certs::Identity authority = certs::create_authority(domain, validity);
    const certs::Identity party = certs::issue_direct(authority, certs::Holder(domain), validity);
    const std::string message = "From: a@a.test\r\nTo: b@a.test\r\n\r\nText\r\n";
};

TEST_F(RoundTrip, TrustIsJudgedAtTheTimeGiven) {
    const auto sealed = seal(message, party, party.certificate);
    EXPECT_EQ(open(sealed, validity.from), message);
    EXPECT_EQ(open(sealed, validity.until - 1s), message);
    EXPECT_EQ(test::refusal_of([&] { open(sealed, validity.from - 1s); }),
              "certificate_not_yet_valid");
    EXPECT_EQ(test::refusal_of([&] { open(sealed, validity.until + 1s); }), "certificate_expired");
}

// Around the sizes of a cipher block, a base64 line and a piece.
TEST_F(RoundTrip, ASealingGivesTheSameBytesOfTheAnnouncedSizeEachTime) {
    for (const std::size_t start : {0, 65'470}) {
        for (auto size = start; size < start + 60; ++size) {
            const auto longer = message + std::string(size, 'x');
            const auto sealing = prepare_seal(longer, party, party.certificate, KeyTransport::Pkcs1,
                                              BlindCopy::AsItIs);
            ViewSource plain(longer);
            SealedSource first(sealing, plain);
            const auto sealed = read_all(first);
            SealedSource again(SealParameters::unpack(sealing.pack()), plain);
            again.piece(0);
            again.piece(1);
            ASSERT_TRUE(read_all(again) == sealed && open(sealed, validity.from) == longer) << size;
            ASSERT_EQ(sealed.size(), first.size());
        }
    }
}

TEST_F(RoundTrip, NoAlteredByteGivesAnotherMessage) {
    const auto sealed = seal(message, party, party.certificate, KeyTransport::Oaep);
    const auto entity = mime::Entity::parse(sealed);
    const auto der = base64_decode(entity.body()).value();
    std::size_t tried = 0;
    std::size_t refused = 0;
    for (std::size_t at = 0; at < der.size(); at += 7, ++tried) {
        auto altered = der;
        altered[at] = static_cast<char>(altered[at] ^ 0x20);
        try {
            ASSERT_EQ(
                open(std::string(entity.header_block()) + base64_encode(altered), validity.from),
                message)
                << at;
        } catch (const Error& error) {
            ASSERT_FALSE(error.temporary()) << at << error.detail();
            ++refused;
        }
    }
    // The signature does not cover everything, such as the copy of the CA's certificate.
    EXPECT_GT(refused, tried / 2);
}

}  // namespace
}  // namespace hisp::smime
