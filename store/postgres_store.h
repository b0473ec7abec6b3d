#pragma once

#include <memory>

#include "base/time.h"
#include "store/store.h"

namespace hisp::store {

struct PostgresSettings {
    /// The connection URL as libpq takes it. It may hold a password, so it is never shown.
    std::string url;
    /// How long the database may be silent.
    Duration timeout = std::chrono::seconds(15);
    /// The number of connections for reading. A process has two more, for writing and the cluster.
    unsigned connections = 8;
};

bool is_postgres_url(const std::string& text);

/// Opens or creates the store in an existing database, which any number of servers may share.
std::unique_ptr<Store> open_postgres(const PostgresSettings& settings);

}  // namespace hisp::store
