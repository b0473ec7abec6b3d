#pragma once

#include "store/store.h"

/// Filling an engine with the records of another, as they are stored.
namespace hisp::store {

bool is_empty(Store& engine);
void erase_all(Store& engine);

/// Nothing can open the store before finish().
class Loader {
public:
    explicit Loader(Store& engine) : engine_(engine) {}

    /// It may be called in a transaction of another store.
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
