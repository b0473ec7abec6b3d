#include "hisp/config/new_paths.h"

#include <algorithm>

#include <sys/stat.h>

#include "base/error.h"
#include "base/files.h"

namespace hisp::config {

namespace fs = std::filesystem;

NewPaths::NewPaths(std::vector<fs::path> paths, std::string_view advice)
    : paths_(std::move(paths)) {
    for (const auto& path : paths_) {
        if (std::error_code unreadable; fs::exists(fs::symlink_status(path, unreadable))) {
            throw Error(Reason::AlreadyExists, "{} exists already, and hisp never overwrites. {}.",
                        path.native(), advice);
        }
    }
}

NewPaths::~NewPaths() {
    try {
        if (undo_) {
            undo_();
        }
    } catch (const std::exception&) {
        // A failure to undo is ignored, as the failure that led here is the one to report.
    }
    for (const auto& path : paths_) {
        std::error_code ignored;
        fs::remove_all(path, ignored);
    }
}

bool make_private_directory(const fs::path& directory) {
    std::error_code error;
    const bool made = fs::create_directories(directory, error);
    if (error || (made && chmod(directory.c_str(), 0700) != 0)) {
        throw Error(Reason::UnusableFile, "Cannot create {}: {}. Choose another --dir.",
                    directory.native(), error ? error.message() : last_system_error());
    }
    return made;
}

bool stays_inside(const fs::path& path) {
    return path.is_relative() && std::ranges::count(path, fs::path("..")) == 0;
}

}  // namespace hisp::config
