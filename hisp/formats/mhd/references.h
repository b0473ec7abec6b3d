#pragma once

#include <functional>
#include <string>
#include <utility>

#include "base/json.h"

namespace hisp::mhd {

/// Follows the references in one Bundle. A target's content is copied for each reference to it, so
/// a small Bundle could take much memory; this throws once the total is over a limit.
class References {
public:
    /// Returns the resource that a reference names, or nothing.
    using Finder = std::function<JsonView(const std::string& reference)>;

    explicit References(Finder find) : find_(std::move(find)) {}

    /// Returns the target of `reference`: a resource contained in `holder`, or one from the finder.
    JsonView follow(JsonView reference, JsonView holder);

private:
    void charge(const boost::json::value& value);

    Finder find_;
    std::size_t bytes_ = 0;
};

}  // namespace hisp::mhd
