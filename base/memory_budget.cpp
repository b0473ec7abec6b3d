#include "base/memory_budget.h"

namespace hisp {

MemoryBudget::MemoryBudget(std::size_t bytes, std::size_t largest_body)
    : free_(bytes / copies - std::min(bytes / copies, largest_body)) {}

Task<> MemoryBudget::Claim::cover(std::size_t size) {
    if (covers(size)) {
        co_return;
    }
    {
        const std::lock_guard lock(budget_.mutex_);
        number_ = number_ == 0 ? ++budget_.last_number_ : number_;
        wanted_ = size;
        turn_ = {};
        budget_.waiting_.emplace(number_, this);
        budget_.serve_waiting();
    }
    if (!turn_.ready()) {
        co_await turn_.wait();
    }
}

void MemoryBudget::Claim::release() {
    if (std::exchange(number_, 0) == 0) {
        return;
    }
    const std::lock_guard lock(budget_.mutex_);
    if (budget_.privileged_ == this) {
        budget_.privileged_ = nullptr;
    } else {
        budget_.free_ += granted_;
    }
    granted_ = 0;
    budget_.serve_waiting();
}

void MemoryBudget::serve_waiting() {
    while (!waiting_.empty()) {
        Claim& claim = *waiting_.begin()->second;
        if (const auto more = claim.wanted_ - claim.granted_; more <= free_) {
            free_ -= more;
            claim.granted_ = claim.wanted_;
        } else if (privileged_ == nullptr) {
            privileged_ = &claim;
            free_ += std::exchange(claim.granted_, SIZE_MAX - step);
        } else {
            return;
        }
        waiting_.erase(waiting_.begin());
        claim.turn_.set();
    }
}

}  // namespace hisp
