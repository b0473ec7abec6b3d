#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <variant>
#include <vector>

#include "base/clock.h"
#include "base/executor.h"

namespace hisp {

/// A value that some thread supplies later and any number of coroutines await. Copies share it;
/// the first set() or fail() counts.
template <class Value = std::monostate>
class Future {
public:
    void set(Value value = {}) const { settle(std::move(value), nullptr); }
    void fail(const std::exception_ptr& failure) const { settle(std::nullopt, failure); }

    bool ready() const {
        const std::lock_guard lock(state_->mutex);
        return state_->settled;
    }

    Task<Value> wait() const {
        co_await Settled(*this);
        if (state_->failure) {
            std::rethrow_exception(state_->failure);
        }
        co_return state_->value.value();
    }

    /// Waits for the value, and returns nothing if `limit` passes first.
    Task<std::optional<Value>> wait_for(Clock& clock, Duration limit) const {
        if (limit > Duration::zero()) {
            const Future<> either;
            const auto wake = [either] { either.set(); };
            const Alarm alarm = clock.after(limit, wake);
            if (subscribe(wake)) {
                co_await either.wait();
            }
        }
        if (!ready()) {
            co_return std::nullopt;
        }
        co_return co_await wait();
    }

    /// Waits for the value, and returns nothing if `deadline` passes first. Instant::max()
    /// means no deadline.
    Task<std::optional<Value>> wait_until(Clock& clock, Instant deadline) const {
        if (deadline == Instant::max() || ready()) {
            co_return co_await wait();
        }
        co_return co_await wait_for(clock, deadline - clock.instant());
    }

private:
    struct State {
        std::mutex mutex;
        bool settled = false;
        std::optional<Value> value;
        std::exception_ptr failure;
        std::vector<std::function<void()>> subscribers;
    };

    class Settled : public std::suspend_always {
    public:
        explicit Settled(const Future& future) : future_(future) {}
        bool await_suspend(std::coroutine_handle<> coroutine) const {
            return future_.subscribe(
                [&home = Executor::current(), coroutine] { home.post(coroutine); });
        }

    private:
        const Future& future_;
    };

    /// Registers `subscriber` to be called when the future settles. Returns false, and drops the
    /// subscriber, if it has settled already.
    bool subscribe(std::function<void()> subscriber) const {
        const std::lock_guard lock(state_->mutex);
        if (!state_->settled) {
            state_->subscribers.push_back(std::move(subscriber));
        }
        return !state_->settled;
    }

    void settle(std::optional<Value> value, const std::exception_ptr& failure) const {
        const auto state = state_;
        std::unique_lock lock(state->mutex);
        if (std::exchange(state->settled, true)) {
            return;
        }
        state->value = std::move(value);
        state->failure = failure;
        const auto subscribers = std::exchange(state->subscribers, {});
        lock.unlock();
        for (const auto& subscriber : subscribers) {
            subscriber();
        }
    }

    std::shared_ptr<State> state_ = std::make_shared<State>();
};

}  // namespace hisp
