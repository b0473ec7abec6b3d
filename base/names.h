#pragma once

#include <array>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <utility>

namespace hisp {

/// The stable names of an enum's values, for the store, JSON and the command line.
template <class Enum, std::size_t Size>
struct Names {
    std::array<std::pair<Enum, std::string_view>, Size> rows;

    constexpr std::size_t size() const { return Size; }

    constexpr std::string_view of(Enum value) const {
        for (const auto& [candidate, name] : rows) {
            if (candidate == value) {
                return name;
            }
        }
        throw std::logic_error("an enum value has no name");
    }

    constexpr std::optional<Enum> find(std::string_view name) const {
        for (const auto& [value, candidate] : rows) {
            if (candidate == name) {
                return value;
            }
        }
        return std::nullopt;
    }
};

template <class Enum, std::size_t Size>
// NOLINTNEXTLINE(modernize-avoid-c-arrays): only a C array lets the size be deduced.
constexpr Names<Enum, Size> names(const std::pair<Enum, std::string_view> (&rows)[Size]) {
    return {std::to_array(rows)};
}

}  // namespace hisp
