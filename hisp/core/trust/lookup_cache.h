#pragma once

#include <algorithm>
#include <map>

#include "base/future.h"
#include "base/task_group.h"

namespace hisp::core {

/// Whether a look-up stores its answer. A stranger's message must neither fill nor alter the cache.
enum class CacheUse { Update, Leave };

/// Caches answers from the network, and lets callers share a look-up that is in progress. A look-up
/// goes on when its callers stop waiting.
template <class Value>
class LookupCache {
public:
    struct Answer {
        Value value;
        /// When the answer leaves the cache, or empty for a failure. A failure is cached for ten
        /// times as long as it took, so that a server which hangs does not hold up every message,
        /// and one which refuses is soon asked again.
        std::optional<Instant> expires;
    };
    using Question = std::function<Task<Answer>()>;

    struct Pending {
        Future<Value> answer;
        Instant asked;
    };

    LookupCache(Clock& clock, Executor& workers, std::size_t capacity)
        : clock_(clock), capacity_(capacity), tasks_(workers) {}

    std::optional<Pending> recall(const std::string& key) {
        const std::lock_guard lock(mutex_);
        const auto* entry = live_entry(key);
        return entry != nullptr ? std::optional(entry->settled) : std::nullopt;
    }

    Pending ask(const std::string& key, const Question& question,
                CacheUse cache_use = CacheUse::Update) {
        const std::lock_guard lock(mutex_);
        const auto [pending, is_new] = in_progress_.try_emplace(key, Pending{{}, clock_.instant()});
        if (is_new) {
            tasks_.spawn(settle(key, question, cache_use, pending->second));
        }
        return pending->second;
    }

    Pending recall_or_ask(const std::string& key, const Question& question) {
        const auto remembered = recall(key);
        return remembered ? *remembered : ask(key, question);
    }

    /// Waits for the look-ups that are in progress.
    void join() { tasks_.join(); }

private:
    static constexpr Duration longest_memory_of_failure = std::chrono::minutes(1);

    struct Entry {
        Pending settled;
        Instant expires;
    };

    const Entry* live_entry(const std::string& key) const {
        const auto entry = entries_.find(key);
        return entry != entries_.end() && entry->second.expires > clock_.instant() ? &entry->second
                                                                                   : nullptr;
    }

    Task<> settle(std::string key, Question question, CacheUse cache_use, Pending pending) {
        std::optional<Answer> answer;
        std::exception_ptr failure;
        try {
            answer = co_await question();
        } catch (const std::exception&) {
            failure = std::current_exception();
        }
        {
            const std::lock_guard lock(mutex_);
            in_progress_.erase(key);
            if (cache_use == CacheUse::Update) {
                remember(key, pending, answer ? answer->expires : std::nullopt);
            }
        }
        answer ? pending.answer.set(std::move(answer->value)) : pending.answer.fail(failure);
    }

    void remember(const std::string& key, const Pending& pending, std::optional<Instant> expires) {
        if (!expires && live_entry(key) != nullptr) {
            return;
        }
        const auto now = clock_.instant();
        if (entries_.size() >= capacity_) {
            std::erase_if(entries_, [&](const auto& entry) { return entry.second.expires <= now; });
            if (entries_.size() > capacity_ / 2) {
                entries_.clear();
            }
        }
        const auto back_off = std::min(10 * (now - pending.asked), longest_memory_of_failure);
        entries_.insert_or_assign(key, Entry{pending, expires.value_or(now + back_off)});
    }

    Clock& clock_;
    std::size_t capacity_;
    std::mutex mutex_;
    std::map<std::string, Entry> entries_;
    std::map<std::string, Pending> in_progress_;
    TaskGroup tasks_;
};

}  // namespace hisp::core
