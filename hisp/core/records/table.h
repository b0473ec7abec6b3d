#pragma once

#include <vector>

#include <fmt/format.h>

#include "base/source.h"
#include "base/time.h"
#include "hisp/core/records/codec.h"
#include "store/store.h"

namespace hisp::core {

/// Joins the parts of a key with a NUL byte, which no address, domain or serial contains.
inline std::string key_of(std::string_view first, std::string_view second = {}) {
    return std::string(first) + '\0' + std::string(second);
}

/// Returns the writer's own shard of a key that every writer would otherwise contend for. The first
/// shard uses the key unchanged.
inline std::string in_own_shard(const store::Writer& writer, std::string_view key) {
    return writer.shard() == 0 ? std::string(key) : key_of(key, std::to_string(writer.shard()));
}

/// Formats a time as a part of a key, so that keys sort by time.
inline std::string sortable(Time time) {
    return fmt::format("{:012x}", time.time_since_epoch().count());
}

/// The keys that begin with one prefix.
class Keyspace {
public:
    constexpr explicit Keyspace(std::string_view prefix) : prefix_(prefix) {}

    void erase(store::Writer& writer, std::string_view key) const { writer.erase(stored(key)); }

    store::Range range(std::string_view start = {}) const {
        return store::Range::with_prefix(stored(start));
    }
    std::string stored(std::string_view key) const {
        return std::string(prefix_) + std::string(key);
    }

    /// Returns the prefix without its trailing slash.
    std::string_view name() const { return prefix_.substr(0, prefix_.size() - 1); }

protected:
    std::string_view own_part(std::string_view stored_key) const {
        return stored_key.substr(prefix_.size());
    }

private:
    std::string_view prefix_;
};

/// A keyspace whose values are records of one type.
template <class Record>
class Table : public Keyspace {
public:
    using Keyspace::Keyspace;

    std::optional<Record> get(store::Reader& reader, std::string_view key) const {
        const auto value = reader.get(stored(key));
        return value ? std::optional(Codec<Record>::decode(*value)) : std::nullopt;
    }

    void put(store::Writer& writer, std::string_view key, const Record& record) const {
        writer.put(stored(key), Codec<Record>::encode(record));
    }

    /// Calls `visit` with each key and record in the range. `visit` returns a store::Scan.
    void scan(store::Reader& reader, const store::Range& keys, store::Order order,
              const auto& visit) const {
        reader.scan(keys, order, [&](std::string_view key, std::string_view value) {
            return visit(own_part(key), Codec<Record>::decode(value));
        });
    }

    /// Returns the records whose keys begin with `start`, in the order of their keys.
    std::vector<Record> all(store::Reader& reader, std::string_view start = {}) const {
        std::vector<Record> records;
        scan(reader, range(start), store::Order::Ascending,
             [&](std::string_view /*key*/, Record record) {
                 records.push_back(std::move(record));
                 return store::Scan::Continue;
             });
        return records;
    }
};

/// A keyspace whose keys have no values.
class Index : public Keyspace {
public:
    using Keyspace::Keyspace;

    void add(store::Writer& writer, std::string_view key) const { writer.put(stored(key), {}); }
    bool has(store::Reader& reader, std::string_view key) const {
        return reader.get(stored(key)).has_value();
    }

    std::vector<std::string> keys(store::Reader& reader, const store::Range& within,
                                  store::Order order, std::size_t at_most) const;

    /// Returns the earliest keys whose time is not after `now`. The keys must begin with a time.
    std::vector<std::string> keys_due(store::Reader& reader, Time now, std::size_t at_most) const {
        return keys(reader, {stored(""), stored(sortable(now + Duration(1)))},
                    store::Order::Ascending, at_most);
    }

    /// Returns the distinct first parts of the keys. It takes one seek for each first part, however
    /// many keys share it.
    std::vector<std::string> first_parts(store::Reader& reader) const;
};

/// A keyspace whose values are raw bytes instead of records.
class Strings : public Keyspace {
public:
    using Keyspace::Keyspace;

    std::optional<std::string> get(store::Reader& reader, std::string_view key) const {
        return reader.get(stored(key));
    }
    void put(store::Writer& writer, std::string_view key, std::string_view value) const {
        writer.put(stored(key), value);
    }
};

/// A keyspace of decimal counters, each the sum of its shards. A missing counter is zero.
class Counters : public Keyspace {
public:
    using Keyspace::Keyspace;

    std::uint64_t get(store::Reader& reader, std::string_view key) const;
    void add(store::Writer& writer, std::string_view key, std::int64_t amount) const;
    std::uint64_t sum(store::Reader& reader, std::string_view from, std::string_view until) const;
};

/// A keyspace of large values, stored in pieces so that no engine needs long runs of free space.
class Blobs : private Keyspace {
public:
    constexpr explicit Blobs(std::string_view prefix) : Keyspace(prefix) {}

    void put(store::Writer& writer, std::string_view name, std::string_view bytes) const;
    /// Stores a blob under a name that has never been used. Unlike put(), it does not look for an
    /// old blob, because that read would conflict with other servers' writes.
    void insert(store::Writer& writer, std::string_view name, std::string_view bytes) const;
    /// Returns the blob, and throws if any part of it is missing.
    std::string get(store::Reader& reader, std::string_view name) const;
    /// Reads every piece and returns the blob's size, or nothing if a piece is missing.
    std::optional<std::size_t> size_if_whole(store::Reader& reader, std::string_view name) const;
    void erase(store::Writer& writer, std::string_view name) const;

private:
    friend class BlobSource;

    std::string piece_key(std::string_view name, std::size_t number) const;
    std::optional<std::size_t> size_of(store::Reader& reader, std::string_view name) const;
};

/// Streams a blob that does not change, reading each piece in a transaction of its own.
class BlobSource final : public Source {
public:
    BlobSource(store::Store& store, const Blobs& blobs, std::string name);

    std::size_t size() const override { return size_; }
    std::string_view piece(std::size_t number) override;

private:
    store::Store& store_;
    Blobs blobs_;
    std::string name_;
    std::size_t size_;
    std::string piece_;
};

}  // namespace hisp::core
