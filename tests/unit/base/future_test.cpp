#include "base/future.h"

#include <atomic>

#include <gtest/gtest.h>

#include "base/task_group.h"
#include "support/manual_clock.h"
#include "support/refusal.h"

namespace hisp {
namespace {

using namespace std::chrono_literals;

Task<> add_when_ready(Future<int> future, std::atomic<int>& sum) {
    const int value = co_await future.wait();
    sum += value;
}

Task<> give_up_after_an_hour(Clock& clock, Future<int> future, std::optional<int>& result) {
    result = co_await future.wait_for(clock, 1h);
}

Task<std::thread::id> thread_id() {
    co_return std::this_thread::get_id();
}

TEST(Future, AThousandWaitersHoldNoThreadAndGetTheFirstValue) {
    ThreadPool one_thread(1);
    TaskGroup tasks(one_thread);
    const Future<int> future;
    std::atomic<int> sum = 0;
    for (int waiter = 0; waiter < 1000; ++waiter) {
        tasks.spawn(add_when_ready(future, sum));
    }
    EXPECT_NE(block_on(run_on(one_thread, thread_id())), std::this_thread::get_id());
    future.set(2);
    future.set(3);
    tasks.join();
    EXPECT_EQ(sum, 2000);
}

TEST(Future, AFailureCrossesThreads) {
    ThreadPool pool(1);
    const Future<int> future;
    future.fail(std::make_exception_ptr(Error(Reason::GaveUp, "Gone.")));
    EXPECT_EQ(test::refusal_of([&] { block_on(run_on(pool, future.wait())); }), "gave_up");
}

TEST(Future, WaitingEndsAtTheLimit) {
    ThreadPool one_thread(1);
    test::ManualClock clock;
    TaskGroup tasks(one_thread);
    std::optional<int> result = -1;
    tasks.spawn(give_up_after_an_hour(clock, Future<int>(), result));
    block_on(run_on(one_thread, thread_id()));
    clock.advance(59min);
    block_on(run_on(one_thread, thread_id()));
    EXPECT_EQ(result, -1);
    clock.advance(1min);
    tasks.join();
    EXPECT_EQ(result, std::nullopt);
}

TEST(SystemClock, AnEarlierAlarmIsNotHeldUpAndACancelledOneStaysSilent) {
    SystemClock clock;
    const Future<int> rung;
    const Alarm late = clock.after(24h, [&] { rung.set(1); });
    {
        const Alarm cancelled = clock.after(50ms, [&] { rung.set(2); });
    }
    const Alarm early = clock.after(60ms, [&] { rung.set(3); });
    EXPECT_EQ(block_on(rung.wait()), 3);
}

}  // namespace
}  // namespace hisp
