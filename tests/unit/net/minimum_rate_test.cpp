#include "net/minimum_rate.h"

#include <gtest/gtest.h>

namespace hisp::net {
namespace {

using namespace std::chrono_literals;

/// How long a body lasts that starts with `first` bytes and then has `each_second`.
std::chrono::seconds lifetime(std::size_t first, std::size_t each_second,
                              MinimumRate::Urgency urgency = MinimumRate::Urgency::None) {
    const MinimumRate::Moment start;
    MinimumRate minimum_rate(60s, start);
    auto passed = 0s;
    for (; passed < 1h && start + passed < minimum_rate.deadline(); ++passed) {
        minimum_rate.note_size(first + each_second * passed.count(), start + passed, urgency);
    }
    return passed;
}

TEST(MinimumRate, EndsATrickleHoweverFastItBegan) {
    EXPECT_EQ(lifetime(0, 0), 60s);
    EXPECT_EQ(lifetime(0, 1), 61s);
    EXPECT_EQ(lifetime(50'000'000, 1), 61s);
    EXPECT_EQ(lifetime(0, 2'000), 119s);
    EXPECT_EQ(lifetime(0, 4'000), 1h);
}

TEST(MinimumRate, AsksForMoreWhileOthersWait) {
    EXPECT_EQ(lifetime(0, 50'000, MinimumRate::Urgency::OthersWait), 119s);
    EXPECT_EQ(lifetime(0, 100'000, MinimumRate::Urgency::OthersWait), 1h);
}

}  // namespace
}  // namespace hisp::net
