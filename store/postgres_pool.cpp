#include "store/postgres_pool.h"

namespace hisp::store::postgres {
namespace {

using std::chrono::steady_clock;

constexpr std::chrono::milliseconds pause_between_tries{250};

}  // namespace

void Pool::GiveBack::operator()(Connection* connection) const {
    std::unique_ptr<Connection> owned(connection);
    const std::lock_guard lock(pool->mutex_);
    if (owned->is_usable()) {
        pool->idle_.push_back(std::move(owned));
    }
    ++pool->room_;
    pool->changed_.notify_one();
}

Pool::Loan Pool::borrow() {
    std::unique_lock lock(mutex_);
    const auto is_refused = [&] { return absence_ && steady_clock::now() < next_try_; };
    changed_.wait(lock, [&] { return room_ > 0 || is_refused(); });
    if (is_refused()) {
        throw Failure(absence_.value());
    }
    --room_;
    if (idle_.empty() || absence_) {
        return connect(lock);
    }
    Loan loan(idle_.back().release(), {this});
    idle_.pop_back();
    return loan;
}

Pool::Loan Pool::connect(std::unique_lock<std::mutex>& lock) {
    next_try_ = steady_clock::time_point::max();
    lock.unlock();
    std::unique_ptr<Connection> made;
    std::optional<Failure> failure;
    try {
        made = std::make_unique<Connection>(settings_);
        prepare_(*made);
    } catch (const Failure& thrown) {
        failure = Failure{Failure::Kind::Silent, thrown.error};
    }
    lock.lock();
    absence_ = failure;
    next_try_ = steady_clock::now() + pause_between_tries;
    if (failure) {
        ++room_;
        changed_.notify_all();
        throw Failure(*failure);
    }
    return {made.release(), {this}};
}

void Pool::learn(const Failure& failure) {
    if (failure.kind != Failure::Kind::Lost && failure.kind != Failure::Kind::Silent) {
        return;
    }
    const std::lock_guard lock(mutex_);
    idle_.clear();
    if (failure.kind == Failure::Kind::Silent && !absence_) {
        absence_ = failure;
        next_try_ = steady_clock::now() + pause_between_tries;
        changed_.notify_all();
    }
}

}  // namespace hisp::store::postgres
