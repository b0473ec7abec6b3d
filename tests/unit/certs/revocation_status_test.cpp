#include "certs/revocation_status.h"

#include <gtest/gtest.h>

namespace hisp::certs {
namespace {

using namespace std::chrono_literals;
using enum RevocationStatus::Status;

constexpr Time issued = std::chrono::sys_days(std::chrono::year(2030) / 1 / 1);

TEST(Currency, AGoodStatusHoldsUntilNextUpdateAndARevocationForEver) {
    const Currency currency{issued, issued + 2h};
    EXPECT_EQ(currency.apply_to(Good, issued - 4min).until, issued + 2h);
    EXPECT_EQ(currency.apply_to(Good, issued - 6min).status, Unknown);
    EXPECT_EQ(currency.apply_to(Good, issued + 2h).status, Good);
    EXPECT_EQ(currency.apply_to(Good, issued + 2h + 1s).status, Unknown);
    EXPECT_EQ(currency.apply_to(Revoked, issued + 9999h).status, Revoked);
}

TEST(Currency, WithoutNextUpdateItIsAskedAgainSoonAndGoesStale) {
    const Currency currency{issued};
    EXPECT_EQ(currency.apply_to(Good, issued + 1h).until, issued + 1h + 5min);
    EXPECT_EQ(currency.apply_to(Good, issued + std::chrono::days(8)).status, Unknown);
}

}  // namespace
}  // namespace hisp::certs
