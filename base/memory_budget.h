#pragma once

#include <map>
#include <mutex>
#include <string>

#include "base/future.h"

namespace hisp {

/// Holds back the reading of bodies while those that are in memory would take too much of it.
///
/// A body is charged as it arrives, so one that is announced and never sent costs nothing. Bodies
/// that are all half read must not wait for each other, so room for one whole body is set aside,
/// and the oldest that has to wait takes it. Of the rest, a client gets a third at most, and all
/// strangers together two thirds.
class MemoryBudget {
public:
    /// On its way into the store a body is there as it came, decoded, and in the store's pages.
    static constexpr std::size_t copies = 3;
    /// Up to this size a body is not counted, so that ordinary requests never wait.
    static constexpr std::size_t step = std::size_t{256} * 1024;

    /// A stranger has not logged in.
    enum class Sender { User, Stranger };

    MemoryBudget(std::size_t bytes, std::size_t largest_body);

    /// For one body at a time.
    class Claim {
    public:
        Claim(MemoryBudget& budget, std::string client)
            : budget_(budget), client_(std::move(client)) {}
        Claim(const Claim&) = delete;
        Claim& operator=(const Claim&) = delete;
        ~Claim() { release(); }

        /// While it has nothing.
        void set_sender(Sender sender) { sender_ = sender; }
        bool covers(std::size_t size) const { return size <= granted_ + step; }
        /// Waits until the body may grow to that size.
        Task<> cover(std::size_t size);
        /// Whether it has the room that is set aside, while others wait.
        bool holds_up_others() const;
        void release();

    private:
        friend class MemoryBudget;

        MemoryBudget& budget_;
        std::string client_;
        Sender sender_ = Sender::Stranger;
        /// Its place in line; zero while it has nothing.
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
    /// It has the room that is set aside, and nothing of the rest.
    Claim* privileged_ = nullptr;
    std::uint64_t last_number_ = 0;
    std::map<std::uint64_t, Claim*> waiting_;
};

}  // namespace hisp
