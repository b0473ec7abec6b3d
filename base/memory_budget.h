#pragma once

#include <map>
#include <mutex>
#include <string>

#include "base/future.h"

namespace hisp {

/// Limits the memory that incoming message bodies take, by making their readers wait.
///
/// A body is charged as it arrives, so one that is announced and never sent costs nothing.
/// Half-read bodies must not deadlock, so room for one whole body is reserved, and the oldest body
/// that has to wait takes it. Of the remaining memory, one client gets a third at most, and all
/// senders that have not logged in get two thirds together.
class MemoryBudget {
public:
    /// The copies of a body in memory while it is stored: as received, decoded, and in the
    /// store's pages.
    static constexpr std::size_t copies = 3;
    /// Up to this size a body is not counted, so that ordinary requests never wait.
    static constexpr std::size_t step = std::size_t{256} * 1024;

    /// Who sends a body. A stranger is a client that has not logged in.
    enum class Sender { User, Stranger };

    MemoryBudget(std::size_t bytes, std::size_t largest_body);

    /// One connection's share of the budget, for one body at a time.
    class Claim {
    public:
        Claim(MemoryBudget& budget, std::string client)
            : budget_(budget), client_(std::move(client)) {}
        Claim(const Claim&) = delete;
        Claim& operator=(const Claim&) = delete;
        ~Claim() { release(); }

        /// Sets who sends the body. It may be called only while the claim holds no memory.
        void set_sender(Sender sender) { sender_ = sender; }
        bool covers(std::size_t size) const { return size <= granted_ + step; }
        /// Waits until the body may grow to `size` bytes.
        Task<> cover(std::size_t size);
        /// Whether this claim holds the reserved room while other claims are waiting.
        bool holds_up_others() const;
        void release();

    private:
        friend class MemoryBudget;

        MemoryBudget& budget_;
        std::string client_;
        Sender sender_ = Sender::Stranger;
        /// The claim's place in the queue, or zero while it holds and wants no memory.
        std::uint64_t number_ = 0;
        std::size_t granted_ = 0;
        std::size_t wanted_ = 0;
        Future<> turn_;
    };

private:
    static constexpr std::size_t without_limit = SIZE_MAX - step;

    void serve_waiting();
    void give_back(const Claim& claim);

    std::mutex mutex_;
    std::size_t free_;
    std::size_t client_share_;
    std::size_t held_by_strangers_ = 0;
    std::map<std::string, std::size_t> held_by_client_;
    /// The claim that holds the reserved room, if any. It holds none of the shared memory.
    Claim* privileged_ = nullptr;
    std::uint64_t last_number_ = 0;
    std::map<std::uint64_t, Claim*> waiting_;
};

}  // namespace hisp
