#include "base/memory_budget.h"

#include <array>
#include <deque>

#include <gtest/gtest.h>

namespace hisp {
namespace {

constexpr std::size_t megabyte = 1'000'000;

/// Runs what is posted only when it is asked to, so that who waits can be seen.
class Budget : public testing::Test, Executor {
protected:
    void post(std::function<void()> work) override { work_.push_back(std::move(work)); }

    void ask(std::size_t who, std::size_t size,
             MemoryBudget::Sender sender = MemoryBudget::Sender::User) {
        claims.at(who).set_sender(sender);
        start(*this, claims.at(who).cover(size),
              [this, who](const std::exception_ptr&) { served_ += std::to_string(who); });
    }

    /// Who has been let through since the last call.
    std::string served() {
        const Membership membership(*this);
        for (; !work_.empty(); work_.pop_front()) {
            work_.front()();
        }
        return std::exchange(served_, "");
    }

    /// Fifteen megabytes to share, beside the fifty that are set aside.
    MemoryBudget budget{MemoryBudget::copies * 65 * megabyte, 50 * megabyte};
    std::array<MemoryBudget::Claim, 7> claims{{{budget, "a"},
                                               {budget, "b"},
                                               {budget, "c"},
                                               {budget, "d"},
                                               {budget, "a"},
                                               {budget, "a"},
                                               {budget, "e"}}};

private:
    std::deque<std::function<void()>> work_;
    std::string served_;
};

TEST_F(Budget, LetsHalfReadBodiesFinishOneAfterTheOther) {
    for (const std::size_t who : {0, 1, 2}) {
        ask(who, 3 * megabyte);
    }
    EXPECT_EQ(served(), "012");
    for (const std::size_t who : {2, 1, 0}) {
        ask(who, 50 * megabyte);
    }
    EXPECT_EQ(served(), "2");
    claims[2].release();
    EXPECT_EQ(served(), "0");
    claims[0].release();
    EXPECT_EQ(served(), "1");
}

TEST_F(Budget, NeverHoldsUpASmallBodyAndGetsAllBack) {
    for (int round = 0; round < 2; ++round) {
        ask(0, 5 * megabyte);
        ask(3, 5 * megabyte);
        ask(1, 50 * megabyte);
        ask(6, 5 * megabyte);
        ask(2, megabyte);
        ask(4, MemoryBudget::step);
        EXPECT_EQ(served(), "03164");
        claims[0].release();
        EXPECT_EQ(served(), "2");
        for (auto& claim : claims) {
            claim.release();
        }
    }
}

TEST_F(Budget, KeepsRoomForOthersFromAClientThatTakesAllItCan) {
    ask(0, 50 * megabyte);
    ask(4, 5 * megabyte);
    ask(5, megabyte);
    ask(1, 5 * megabyte);
    EXPECT_EQ(served(), "041");
    claims[4].release();
    EXPECT_EQ(served(), "5");
}

TEST_F(Budget, TellsTheBodyThatOthersWaitFor) {
    ask(0, 50 * megabyte);
    ask(1, megabyte);
    EXPECT_EQ(served(), "01");
    EXPECT_FALSE(claims[0].holds_up_others());
    ask(2, 50 * megabyte);
    EXPECT_EQ(served(), "");
    EXPECT_TRUE(claims[0].holds_up_others());
    EXPECT_FALSE(claims[1].holds_up_others());
    claims[0].release();
    EXPECT_EQ(served(), "2");
}

TEST_F(Budget, KeepsRoomForUsersFromAnyNumberOfStrangers) {
    for (const std::size_t who : {0, 1, 2, 3}) {
        ask(who, 5 * megabyte, MemoryBudget::Sender::Stranger);
    }
    ask(6, 5 * megabyte);
    EXPECT_EQ(served(), "0126");
    claims[0].release();
    EXPECT_EQ(served(), "3");
}

}  // namespace
}  // namespace hisp
