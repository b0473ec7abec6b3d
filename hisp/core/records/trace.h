#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/error.h"

namespace hisp::core {

struct CheckStep {
    enum class Result { Passed, Noted, Failed };

    std::string name;
    Result result = Result::Passed;
    std::string detail;
    /// The reason for the failure, set only with Result::Failed.
    std::optional<Reason> reason;
};

/// Collects the steps of a send, so that `hisp check` can watch the very code that a real send
/// runs. Copies of a Trace append to the same list.
class Trace {
public:
    /// Makes a trace that records nothing.
    Trace() = default;
    explicit Trace(std::vector<CheckStep>& steps) : steps_(&steps) {}

    bool is_watched() const { return steps_ != nullptr; }

    template <class... Args>
    void add(std::string_view name, CheckStep::Result result, fmt::format_string<Args...> detail,
             Args&&... args) const {
        if (is_watched()) {
            steps_->push_back(
                {std::string(name), result, fmt::format(detail, std::forward<Args>(args)...)});
        }
    }

private:
    std::vector<CheckStep>* steps_ = nullptr;
};

}  // namespace hisp::core
