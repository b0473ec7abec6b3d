#include "net/event_loop.h"

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>

namespace hisp::net {

namespace asio = boost::asio;

struct EventLoop::State {
    asio::io_context context{1};
    asio::executor_work_guard<asio::io_context::executor_type> keep_running{context.get_executor()};
    std::jthread thread;
};

EventLoop::EventLoop() : state_(std::make_unique<State>()) {
    state_->thread = std::jthread([this, &context = state_->context] {
        const Membership membership(*this);
        context.run();
    });
}

EventLoop::~EventLoop() {
    state_->context.stop();
}

void EventLoop::post(std::function<void()> work) {
    asio::post(state_->context, std::move(work));
}

void EventLoop::call(const std::function<void()>& work) {
    const auto as_task = [&]() -> Task<> {
        work();
        co_return;
    };
    block_on(run_on(*this, as_task()));
}

asio::io_context& EventLoop::context() {
    return state_->context;
}

}  // namespace hisp::net
