#pragma once

#include <string>
#include <string_view>

namespace hisp::core {

/// The stored form of a record. A field that is missing keeps its default, so adding
/// one needs no migration.
template <class Record>
struct Codec {
    static std::string encode(const Record& record);
    static Record decode(std::string_view stored);
};

}  // namespace hisp::core
