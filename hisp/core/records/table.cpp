#include "hisp/core/records/table.h"

#include "base/error.h"
#include "base/text.h"

namespace hisp::core {
namespace {

// With its encryption and LMDB's page header, a piece just fills 256 KiB.
constexpr std::size_t piece_size = std::size_t{256} * 1024 - 64;

std::int64_t share_in(std::string_view digits) {
    const bool is_negative = digits.starts_with('-');
    const auto size =
        static_cast<std::int64_t>(parse_unsigned(digits.substr(is_negative ? 1 : 0)).value_or(0));
    return is_negative ? -size : size;
}

Error part_lost() {
    return {Reason::StoreFailure, "The store has lost part of a message. Restore it from a copy."};
}

}  // namespace

std::vector<std::string> Index::keys(store::Reader& reader, const store::Range& within,
                                     store::Order order, std::size_t at_most) const {
    std::vector<std::string> found;
    reader.scan(within, order, [&](std::string_view key, std::string_view /*value*/) {
        found.emplace_back(own_part(key));
        return found.size() < at_most ? store::Scan::Continue : store::Scan::Stop;
    });
    return found;
}

std::vector<std::string> Index::first_parts(store::Reader& reader) const {
    std::vector<std::string> parts;
    for (auto rest = range();;) {
        const auto first = keys(reader, rest, store::Order::Ascending, 1);
        if (first.empty()) {
            return parts;
        }
        parts.emplace_back(cut(first.front(), '\0').first);
        rest.from = range(key_of(parts.back())).until;
    }
}

std::uint64_t Counters::get(store::Reader& reader, std::string_view key) const {
    return sum(reader, key, std::string(key) + '\1');
}

void Counters::add(store::Writer& writer, std::string_view key, std::int64_t amount) const {
    const auto own = in_own_shard(writer, stored(key));
    writer.put(own, std::to_string(share_in(writer.get(own).value_or("")) + amount));
}

std::uint64_t Counters::sum(store::Reader& reader, std::string_view from,
                            std::string_view until) const {
    std::int64_t total = 0;
    reader.scan({stored(from), stored(until)}, store::Order::Ascending,
                [&](std::string_view /*key*/, std::string_view value) {
                    total += share_in(value);
                    return store::Scan::Continue;
                });
    return static_cast<std::uint64_t>(std::max<std::int64_t>(0, total));
}

std::string Blobs::piece_key(std::string_view name, std::size_t number) const {
    return stored(key_of(name, fmt::format("{:04x}", number)));
}

std::optional<std::size_t> Blobs::size_of(store::Reader& reader, std::string_view name) const {
    return parse_unsigned(reader.get(stored(name)).value_or(""));
}

void Blobs::put(store::Writer& writer, std::string_view name, std::string_view bytes) const {
    erase(writer, name);
    insert(writer, name, bytes);
}

void Blobs::insert(store::Writer& writer, std::string_view name, std::string_view bytes) const {
    writer.put(stored(name), std::to_string(bytes.size()));
    for (std::size_t number = 0; number * piece_size < bytes.size(); ++number) {
        writer.put(piece_key(name, number), bytes.substr(number * piece_size, piece_size));
    }
}

std::string Blobs::get(store::Reader& reader, std::string_view name) const {
    const auto size = size_of(reader, name);
    std::string bytes;
    bytes.reserve(size.value_or(0));
    for (std::size_t number = 0; number * piece_size < size.value_or(0); ++number) {
        bytes += reader.get(piece_key(name, number)).value_or("");
    }
    if (bytes.size() != size) {
        throw part_lost();
    }
    return bytes;
}

std::optional<std::size_t> Blobs::size_if_whole(store::Reader& reader,
                                                std::string_view name) const {
    try {
        return get(reader, name).size();
    } catch (const Error&) {
        return std::nullopt;
    }
}

void Blobs::erase(store::Writer& writer, std::string_view name) const {
    if (const auto size = size_of(writer, name)) {
        writer.erase(stored(name));
        for (std::size_t number = 0; number * piece_size < *size; ++number) {
            writer.erase(piece_key(name, number));
        }
    }
}

BlobSource::BlobSource(store::Store& store, const Blobs& blobs, std::string name)
    : store_(store),
      blobs_(blobs),
      name_(std::move(name)),
      size_(store.read_one([&](store::Reader& reader) {
          const auto size = blobs_.size_of(reader, name_);
          return size ? *size : throw part_lost();
      })) {}

std::string_view BlobSource::piece(std::size_t number) {
    if (number * piece_size >= size_) {
        return {};
    }
    piece_ = store_.read_one([&](store::Reader& reader) {
        return reader.get(blobs_.piece_key(name_, number)).value_or("");
    });
    return piece_.size() == std::min(piece_size, size_ - number * piece_size)
               ? std::string_view(piece_)
               : throw part_lost();
}

}  // namespace hisp::core
