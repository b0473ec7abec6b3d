#include "base/clock_watch.h"

#include <gtest/gtest.h>

#include "base/ids.h"
#include "support/manual_clock.h"

namespace hisp {
namespace {

using namespace std::chrono_literals;
using std::chrono::days;

TEST(ClockWatch, DoubtsAJumpUntilItIsTakenBack) {
    for (const Duration jump : {Duration(days(365)), Duration(-6min)}) {
        test::ManualClock clock;
        const auto start = clock.now();
        clock.jump(jump);
        clock.advance(3s);
        EXPECT_TRUE(clock.read().doubted_since);
        EXPECT_EQ(clock.read().confirmed, start + 3s);
        EXPECT_EQ(clock.read().cautious(), start + 3s + std::min(jump, Duration::zero()));
        clock.jump(-jump);
        EXPECT_FALSE(clock.read().doubted_since);
    }
}

TEST(ClockWatch, FollowsSmallCorrections) {
    test::ManualClock clock;
    clock.jump(59s);
    EXPECT_FALSE(clock.read().doubted_since);
    EXPECT_EQ(clock.read().confirmed, clock.now());
}

TEST(ClockWatch, ADoubtEndsAfterADayEvenIfTheServerIsRestartedMeanwhile) {
    const Time start(days(20'000));
    ClockWatch first;
    first.resume({start, start}, start + days(3), Instant());
    const auto left = first.observe(start + days(3) + 10h, Instant(10h));
    EXPECT_EQ(left.confirmed, start + 10h);

    ClockWatch second;
    second.resume(left, start + days(3) + 20h, Instant());
    EXPECT_TRUE(second.observe(start + days(3) + 23h, Instant(3h)).doubted_since);
    EXPECT_EQ(second.observe(start + days(4), Instant(4h)).confirmed, start + days(4));
}

TEST(ClockWatch, AClockThatWasWrongAtTheStartIsTrustedOnceItIsPutRight) {
    const Time start(days(20'000));
    ClockWatch watch;
    watch.resume({start, start}, start + days(3000), Instant());
    EXPECT_TRUE(watch.observe(start + days(3000), Instant()).doubted_since);
    EXPECT_FALSE(watch.observe(start + 5h, Instant(3s)).doubted_since);
}

class Serials : public testing::Test {
protected:
    Time next() {
        clock.advance(1s);
        return Time(std::chrono::floor<Duration>(serials.next(clock.read(), {})));
    }

    test::ManualClock clock;
    SerialClock serials;
};

TEST_F(Serials, KeepTheirOrderAndTheirDatesThroughABriefJump) {
    for (const Duration jump : {Duration(days(365)), Duration(-days(365))}) {
        const auto before = next();
        clock.jump(jump);
        EXPECT_EQ(next(), before + 1s);
        clock.jump(-jump);
        EXPECT_EQ(next(), before + 2s);
    }
}

TEST_F(Serials, FollowALastingJumpAndComeBackWithTheClock) {
    clock.jump(days(365));
    next();
    clock.advance(5min);
    const auto ahead = next();
    EXPECT_EQ(ahead, clock.now());
    clock.jump(-days(365));
    const auto back = next();
    EXPECT_EQ(back, clock.now());
}

TEST_F(Serials, NeverGoBackForMinutes) {
    auto last = next();
    clock.jump(-6min);
    for (int second = 0; second < 900; ++second) {
        const auto serial = next();
        ASSERT_GE(serial, last);
        last = serial;
    }
    EXPECT_EQ(last, clock.now());
}

}  // namespace
}  // namespace hisp
