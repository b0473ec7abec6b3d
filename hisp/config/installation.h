#pragma once

#include "base/clock.h"
#include "base/executor.h"
#include "hisp/config/config.h"
#include "hisp/core/audit/change.h"
#include "store/master_key.h"
#include "store/store.h"

namespace hisp::config {

namespace file_names {
constexpr std::string_view config = "hisp.toml";
constexpr std::string_view authority = "ca.pem";
constexpr std::string_view store = "store";
}  // namespace file_names

/// Opens the storage engine, LMDB or PostgreSQL, without the encryption layer.
std::unique_ptr<store::Store> open_engine(const std::filesystem::path& directory,
                                          const Config& config);

/// An opened data directory.
struct Installation {
    Installation(std::filesystem::path data_directory, Config settings);

    /// Commits what `work` does with a core::Change in the name of whoever runs this program.
    auto change(const auto& work) {
        return block_on(store->write([&](store::Writer& writer) {
            return work(core::Change{writer, actor, clock.now()});
        }));
    }

    std::filesystem::path directory;
    Config config;
    store::MasterKey master_key;
    std::unique_ptr<store::Store> store;
    SystemClock clock;
    core::Actor actor;
};

}  // namespace hisp::config
