#pragma once

#include <string>
#include <string_view>

namespace hisp::core {

/// Converts a record to and from its stored form. A missing field keeps its default, so adding a
/// field needs no migration.
template <class Record>
struct Codec {
    static std::string encode(const Record& record);
    static Record decode(std::string_view stored);
};

}  // namespace hisp::core
