#include "store/loading.h"

#include "base/executor.h"
#include "store/encrypted_store.h"

namespace hisp::store {
namespace {

constexpr std::size_t bytes_per_load = std::size_t{8} << 20U;

std::vector<std::string> first_keys(Store& engine, const Range& range, std::size_t at_most) {
    return engine.read([&](Reader& reader) {
        std::vector<std::string> keys;
        reader.scan(range, Order::Ascending, [&](std::string_view key, std::string_view /*value*/) {
            keys.emplace_back(key);
            return keys.size() < at_most ? Scan::Continue : Scan::Stop;
        });
        return keys;
    });
}

}  // namespace

bool is_empty(Store& engine) {
    return first_keys(engine, all_keys(), 1).empty();
}

// The format record is erased first, so that a half-erased store cannot be opened.
void erase_all(Store& engine) {
    constexpr std::size_t at_once = 1000;
    auto rest = all_keys();
    for (std::vector keys{std::string(format_key)}; !keys.empty();
         keys = first_keys(engine, rest, at_once)) {
        block_on(engine.write([&](Writer& writer) {
            for (const auto& key : keys) {
                writer.erase(key);
            }
        }));
        rest.from = keys.size() > 1 ? keys.back() : rest.from;
    }
}

void Loader::add(std::string_view key, std::string_view value) {
    if (key == format_key) {
        format_ = value;
        return;
    }
    batch_.emplace_back(key, value);
    bytes_ += key.size() + value.size();
    if (bytes_ >= bytes_per_load) {
        commit();
    }
}

void Loader::finish() {
    if (format_) {
        batch_.emplace_back(format_key, *format_);
    }
    commit();
}

void Loader::commit() {
    block_on(engine_.write([&](Writer& writer) {
        for (const auto& [key, value] : batch_) {
            writer.put(key, value);
        }
    }));
    batch_.clear();
    bytes_ = 0;
}

}  // namespace hisp::store
