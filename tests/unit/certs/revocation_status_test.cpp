#include "certs/revocation_status.h"

#include <gtest/gtest.h>

namespace hisp::certs {
namespace {

using namespace std::chrono_literals;
using enum RevocationStatus::Status;

constexpr Time issued = std::chrono::sys_days(std::chrono::year(2030) / 1 / 1);

TEST(UpdateTimes, AGoodStatusHoldsUntilNextUpdateAndARevocationForEver) {
    const UpdateTimes update_times{issued, issued + 2h};
    EXPECT_EQ(update_times.apply_to(Good, issued - 4min).until, issued + 2h);
    EXPECT_EQ(update_times.apply_to(Good, issued - 6min).status, Unknown);
    EXPECT_EQ(update_times.apply_to(Good, issued + 2h).status, Good);
    EXPECT_EQ(update_times.apply_to(Good, issued + 2h + 1s).status, Unknown);
    EXPECT_EQ(update_times.apply_to(Revoked, issued + 9999h).status, Revoked);
}

TEST(UpdateTimes, WithoutNextUpdateItIsAskedAgainSoonAndGoesStale) {
    const UpdateTimes update_times{issued};
    EXPECT_EQ(update_times.apply_to(Good, issued + 1h).until, issued + 1h + 5min);
    EXPECT_EQ(update_times.apply_to(Good, issued + std::chrono::days(8)).status, Unknown);
}

}  // namespace
}  // namespace hisp::certs
