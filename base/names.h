#pragma once

#include <algorithm>
#include <initializer_list>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <vector>

namespace hisp {

/// The stable names of an enum's values, for the store, JSON and the command line.
template <class Enum>
class Names {
public:
    using Row = std::pair<Enum, std::string_view>;

    Names(std::initializer_list<Row> rows) : rows_(rows) {}

    std::string_view of(Enum value) const {
        for (const auto& [candidate, name] : rows_) {
            if (candidate == value) {
                return name;
            }
        }
        throw std::logic_error("an enum value has no name");
    }

    std::optional<Enum> find(std::string_view name) const {
        for (const auto& [value, candidate] : rows_) {
            if (candidate == name) {
                return value;
            }
        }
        return std::nullopt;
    }

    std::vector<std::string_view> all() const {
        std::vector<std::string_view> names(rows_.size());
        std::ranges::transform(rows_, names.begin(), &Row::second);
        return names;
    }

private:
    std::vector<Row> rows_;
};

}  // namespace hisp
