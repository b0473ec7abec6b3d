#pragma once

#include <filesystem>

#include "base/ids.h"

namespace hisp::test {

class TemporaryDirectory {
public:
    TemporaryDirectory() { std::filesystem::create_directory(path_); }
    TemporaryDirectory(const TemporaryDirectory&) = delete;
    TemporaryDirectory& operator=(const TemporaryDirectory&) = delete;
    ~TemporaryDirectory() {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }

    const std::filesystem::path& path() const { return path_; }

private:
    std::filesystem::path path_ =
        std::filesystem::temp_directory_path() / ("hisp-test-" + unguessable_id());
};

}  // namespace hisp::test
