#include "base/memory_budget.h"

namespace hisp {

MemoryBudget::MemoryBudget(std::size_t bytes, std::size_t largest_body)
    : free_(bytes / copies - std::min(bytes / copies, largest_body)), client_share_(free_ / 3) {}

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

bool MemoryBudget::Claim::holds_up_others() const {
    if (granted_ != without_limit) {
        return false;
    }
    const std::lock_guard lock(budget_.mutex_);
    return !budget_.waiting_.empty();
}

void MemoryBudget::Claim::release() {
    if (std::exchange(number_, 0) == 0) {
        return;
    }
    const std::lock_guard lock(budget_.mutex_);
    if (budget_.privileged_ == this) {
        budget_.privileged_ = nullptr;
    } else {
        budget_.give_back(*this);
    }
    granted_ = 0;
    budget_.serve_waiting();
}

void MemoryBudget::give_back(const Claim& claim) {
    free_ += claim.granted_;
    held_by_strangers_ -= claim.sender_ == Sender::Stranger ? claim.granted_ : 0;
    auto& held = held_by_client_[claim.client_];
    held -= claim.granted_;
    if (held == 0) {
        held_by_client_.erase(claim.client_);
    }
}

void MemoryBudget::serve_waiting() {
    for (auto next = waiting_.begin(); next != waiting_.end();) {
        Claim& claim = *next->second;
        const auto more = claim.wanted_ - claim.granted_;
        auto& held = held_by_client_[claim.client_];
        const auto for_stranger = claim.sender_ == Sender::Stranger ? more : 0;
        const bool within_share =
            held + more <= client_share_ && held_by_strangers_ + for_stranger <= 2 * client_share_;
        if (within_share && more <= free_) {
            free_ -= more;
            held += more;
            held_by_strangers_ += for_stranger;
            claim.granted_ = claim.wanted_;
        } else if (privileged_ == nullptr) {
            privileged_ = &claim;
            give_back(claim);
            claim.granted_ = without_limit;
        } else if (within_share) {
            return;
        } else {
            ++next;
            continue;
        }
        next = waiting_.erase(next);
        claim.turn_.set();
    }
}

}  // namespace hisp
