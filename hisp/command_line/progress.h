#pragma once

#include <chrono>
#include <string>

#include "hisp/command_line/terminal.h"

namespace hisp::cli {

/// Tells on standard error how far a long task has come: each second, and at its end.
class Progress {
public:
    explicit Progress(std::string task) : task_(std::move(task)) {}

    void add(std::size_t bytes) {
        ++items_;
        bytes_ += bytes;
        if (const auto now = std::chrono::steady_clock::now();
            now - shown_ >= std::chrono::seconds(1)) {
            shown_ = now;
            show();
        }
    }

    void show() const {
        remark("{}: {} done, {:.1f} MB", task_, items_, static_cast<double>(bytes_) / 1e6);
    }

private:
    std::string task_;
    std::size_t items_ = 0;
    std::size_t bytes_ = 0;
    std::chrono::steady_clock::time_point shown_ = std::chrono::steady_clock::now();
};

}  // namespace hisp::cli
