#include "certs/anchors.h"

#include <gtest/gtest.h>

#include "certs/issuing.h"

namespace hisp::certs {
namespace {

using namespace std::chrono_literals;

TEST(AnchorSet, ARememberedPathEndsWithItsAnchorAndServesNoOtherSet) {
    const auto domain = Domain::parse("a.test");
    const auto authority = create_authority(domain, {Time(1h), Time(5h)});
    const auto leaf = issue_direct(authority, Holder(domain), {Time(2h), Time(9h)}).certificate;
    const auto verdict_at = [&](const AnchorSet& anchors, Duration time) {
        const auto verdict = anchors.validate(leaf, {}, Time(time), Strength::Current);
        return verdict.refusal ? verdict.refusal->code() : "trusted";
    };
    const AnchorSet anchors({authority.certificate});
    EXPECT_EQ(verdict_at(anchors, 3h), "trusted");
    EXPECT_EQ(verdict_at(anchors, 4h), "trusted");
    EXPECT_EQ(verdict_at(anchors, 6h), "certificate_expired");
    EXPECT_EQ(verdict_at(anchors, 1h), "certificate_not_yet_valid");
    EXPECT_EQ(verdict_at(AnchorSet(), 3h), "certificate_untrusted");
}

}  // namespace
}  // namespace hisp::certs
