#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <unordered_map>

namespace hisp {

/// A cache for values that are costly to make and cheap to copy. It is emptied when it is full.
template <class Value>
class BoundedCache {
public:
    explicit BoundedCache(std::size_t capacity) : capacity_(capacity) {}

    std::optional<Value> find(const std::string& key) const {
        const std::lock_guard lock(mutex_);
        const auto found = values_.find(key);
        return found != values_.end() ? std::optional<Value>(std::in_place, found->second)
                                      : std::nullopt;
    }

    void put(const std::string& key, Value value) {
        const std::lock_guard lock(mutex_);
        if (values_.size() >= capacity_) {
            values_.clear();
        }
        values_.insert_or_assign(key, std::move(value));
    }

    Value find_or_make(const std::string& key, const auto& make) {
        if (auto found = find(key)) {
            return std::move(*found);
        }
        Value made = make();
        put(key, made);
        return made;
    }

private:
    std::size_t capacity_;
    mutable std::mutex mutex_;
    std::unordered_map<std::string, Value> values_;
};

}  // namespace hisp
