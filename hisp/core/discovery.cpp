#include "hisp/core/discovery.h"

namespace hisp::core {
namespace {

constexpr std::size_t max_remembered = 2048;

auto find_fetch(auto& in_progress, const Route& route, const Address& address) {
    auto [fetch, end] = in_progress.equal_range(address);
    while (fetch != end && fetch->second.first != route.peer) {
        ++fetch;
    }
    return fetch != end ? fetch : in_progress.end();
}

}  // namespace

std::optional<certs::Certificates> Discovery::recall(const Route& route, const Address& address) {
    const std::lock_guard lock(mutex_);
    const auto entry = found_.find(address);
    if (entry == found_.end() || entry->second.peer != route.peer ||
        entry->second.expires <= clock_.now()) {
        return std::nullopt;
    }
    return entry->second.certificates;
}

Task<certs::Certificates> Discovery::fetch(const Route& route, const Address& address,
                                           Duration wait, Memory memory) {
    if (!route.pinned.empty()) {
        co_return route.pinned;
    }
    const auto result = join_or_start(route, address, memory);
    auto certificates = co_await result.wait_for(clock_, wait);
    if (!certificates) {
        throw Error(Reason::PeerUnavailable, "{} is slow to give the certificates of {}.",
                    transport_.describe(route), address.str());
    }
    co_return std::move(*certificates);
}

Future<certs::Certificates> Discovery::join_or_start(const Route& route, const Address& address,
                                                     Memory memory) {
    const std::lock_guard lock(mutex_);
    if (const auto fetch = find_fetch(in_progress_, route, address); fetch != in_progress_.end()) {
        return fetch->second.second;
    }
    Future<certs::Certificates> result;
    in_progress_.emplace(address, std::pair(route.peer, result));
    tasks_.spawn(run_fetch(route, address, memory, result));
    return result;
}

Task<> Discovery::run_fetch(Route route, Address address, Memory memory,
                            Future<certs::Certificates> result) {
    certs::Certificates certificates;
    std::exception_ptr failure;
    bool answered = true;
    try {
        certificates = co_await transport_.fetch_certificates(route, address);
    } catch (const std::exception& error) {
        failure = std::current_exception();
        answered = !Error::from(error).temporary();
    }
    {
        const std::lock_guard lock(mutex_);
        in_progress_.erase(find_fetch(in_progress_, route, address));
        if (answered && memory == Memory::Update) {
            found_.erase(address);
        }
        if (found_.size() >= max_remembered) {
            found_.clear();
        }
        if (!certificates.empty() && memory == Memory::Update) {
            found_[address] = {route.peer, clock_.now() + remember_for, certificates};
        }
    }
    failure ? result.fail(failure) : result.set(std::move(certificates));
}

}  // namespace hisp::core
