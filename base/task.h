#pragma once

#include <coroutine>
#include <exception>
#include <optional>
#include <utility>

namespace hisp {
namespace detail {

template <class Value>
struct TaskValue {
    std::optional<Value> value;
    void return_value(Value result) { value.emplace(std::move(result)); }
    Value take() { return std::move(value).value(); }
};

template <>
struct TaskValue<void> {
    void return_void() {}
    void take() {}
};

}  // namespace detail

/// A coroutine that starts when awaited. Await it in the expression that makes it, so that
/// reference arguments stay alive.
///
/// GCC 12 destroys an aggregate or a lambda once too often when it is written inside a co_await
/// expression, or has one inside its braces. Name those in a local first; a lambda that captures
/// only references is safe.
template <class Value = void>
class [[nodiscard]] Task {
public:
    struct promise_type;
    using Coroutine = std::coroutine_handle<promise_type>;

    struct ResumeCaller : std::suspend_always {
        std::coroutine_handle<> await_suspend(Coroutine finished) noexcept {
            return finished.promise().caller;
        }
    };

    struct promise_type : detail::TaskValue<Value> {
        std::coroutine_handle<> caller;
        std::exception_ptr failure;

        Task get_return_object() { return Task(Coroutine::from_promise(*this)); }
        std::suspend_always initial_suspend() noexcept { return {}; }
        ResumeCaller final_suspend() noexcept { return {}; }
        void unhandled_exception() { failure = std::current_exception(); }
    };

    Task(Task&& other) noexcept : coroutine_(std::exchange(other.coroutine_, nullptr)) {}
    Task& operator=(Task&&) = delete;
    ~Task() {
        if (coroutine_) {
            coroutine_.destroy();
        }
    }

    bool await_ready() const noexcept { return false; }
    Coroutine await_suspend(std::coroutine_handle<> caller) noexcept {
        coroutine_.promise().caller = caller;
        return coroutine_;
    }
    Value await_resume() {
        if (coroutine_.promise().failure) {
            std::rethrow_exception(coroutine_.promise().failure);
        }
        return coroutine_.promise().take();
    }

private:
    explicit Task(Coroutine coroutine) : coroutine_(coroutine) {}

    Coroutine coroutine_;
};

}  // namespace hisp
