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
/// and the oldest that has to wait takes it. Of the rest, no client gets more than half.
class MemoryBudget {
public:
    /// On its way into the store a body is there as it came, decoded, and in the store's pages.
    static constexpr std::size_t copies = 3;
    /// Up to this size a body is not counted, so that ordinary requests never wait.
    static constexpr std::size_t step = std::size_t{256} * 1024;

    MemoryBudget(std::size_t bytes, std::size_t largest_body);

    /// For one body at a time.
    class Claim {
    public:
        Claim(MemoryBudget& budget, std::string client)
            : budget_(budget), client_(std::move(client)) {}
        Claim(const Claim&) = delete;
        Claim& operator=(const Claim&) = delete;
        ~Claim() { release(); }

        bool covers(std::size_t size) const { return size <= granted_ + step; }
        /// Waits until the body may grow to that size.
        Task<> cover(std::size_t size);
        void release();

    private:
        friend class MemoryBudget;

        MemoryBudget& budget_;
        std::string client_;
        /// Its place in line; zero while it has nothing.
        std::uint64_t number_ = 0;
        std::size_t granted_ = 0;
        std::size_t wanted_ = 0;
        Future<> turn_;
    };

private:
    void serve_waiting();
    void give_back(const Claim& claim);

    std::mutex mutex_;
    std::size_t free_;
    std::size_t client_share_;
    std::map<std::string, std::size_t> held_by_client_;
    /// It has the room that is set aside, and nothing of the rest.
    Claim* privileged_ = nullptr;
    std::uint64_t last_number_ = 0;
    std::map<std::uint64_t, Claim*> waiting_;
};

}  // namespace hisp
