#include "net/pace.h"

#include <gtest/gtest.h>

namespace hisp::net {
namespace {

using namespace std::chrono_literals;

/// How long a body lasts that starts with `first` bytes and then has `each_second`.
std::chrono::seconds lifetime(std::size_t first, std::size_t each_second,
                              Pace::Urgency urgency = Pace::Urgency::None) {
    const Pace::Moment start;
    Pace pace(60s, start);
    auto passed = 0s;
    for (; passed < 1h && start + passed < pace.deadline(); ++passed) {
        pace.note_size(first + each_second * passed.count(), start + passed, urgency);
    }
    return passed;
}

TEST(Pace, EndsATrickleHoweverFastItBegan) {
    EXPECT_EQ(lifetime(0, 0), 60s);
    EXPECT_EQ(lifetime(0, 1), 61s);
    EXPECT_EQ(lifetime(50'000'000, 1), 61s);
    EXPECT_EQ(lifetime(0, 2'000), 119s);
    EXPECT_EQ(lifetime(0, 4'000), 1h);
}

TEST(Pace, AsksForMoreWhileOthersWait) {
    EXPECT_EQ(lifetime(0, 50'000, Pace::Urgency::OthersWait), 119s);
    EXPECT_EQ(lifetime(0, 100'000, Pace::Urgency::OthersWait), 1h);
}

}  // namespace
}  // namespace hisp::net
