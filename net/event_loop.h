#pragma once

#include <memory>

#include "base/executor.h"

namespace boost::asio {
class io_context;
}

namespace hisp::net {

/// The one thread that touches sockets. It must outlive everything that was made with it.
class EventLoop final : public Executor {
public:
    EventLoop();
    ~EventLoop() override;

    void post(std::function<void()> work) override;
    /// Runs `work` on the loop and blocks until it is done.
    void call(const std::function<void()>& work);

    boost::asio::io_context& context();

private:
    bool may_block() const override { return false; }

    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace hisp::net
