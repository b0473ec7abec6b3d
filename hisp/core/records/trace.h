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
    /// With Result::Failed.
    std::optional<Reason> reason;
};

/// Lets `hisp check` watch the very code that a send runs. Copies write to the same steps.
class Trace {
public:
    /// Nobody is watching.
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
