#pragma once

#include "store/store.h"

/// Tools for filling a storage engine with the records of another, still encrypted.
namespace hisp::store {

bool is_empty(Store& engine);
void erase_all(Store& engine);

/// Loads records in batches. The store cannot be opened until finish() writes its format record.
class Loader {
public:
    explicit Loader(Store& engine) : engine_(engine) {}

    /// Adds a record. It may be called inside a transaction of another store.
    void add(std::string_view key, std::string_view value);
    void finish();

private:
    void commit();

    Store& engine_;
    std::vector<std::pair<std::string, std::string>> batch_;
    std::size_t bytes_ = 0;
    std::optional<std::string> format_;
};

}  // namespace hisp::store
