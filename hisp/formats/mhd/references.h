#pragma once

#include <functional>
#include <string>
#include <utility>

#include "base/json.h"

namespace hisp::mhd {

/// Follows the references in one Bundle. What is read of a target is copied for each reference to
/// it, so a small Bundle could make much: it throws once that has been too much in all.
class References {
public:
    /// Gives the resource that a reference names, or nothing.
    using Finder = std::function<JsonView(const std::string& reference)>;

    explicit References(Finder find) : find_(std::move(find)) {}

    /// Something that `holder` contains, or that the finder knows.
    JsonView follow(JsonView reference, JsonView holder);

private:
    void charge(const boost::json::value& value);

    Finder find_;
    std::size_t bytes_ = 0;
};

}  // namespace hisp::mhd
