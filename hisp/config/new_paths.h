#pragma once

#include <filesystem>
#include <functional>
#include <vector>

/// For the commands that make a data directory.
namespace hisp::config {

/// Removes what it has claimed unless told to keep it, so that a command that failed can be run
/// again.
class NewPaths {
public:
    /// Refuses if one of them exists, with `advice`.
    NewPaths(std::vector<std::filesystem::path> paths, std::string_view advice);
    NewPaths(const NewPaths&) = delete;
    NewPaths& operator=(const NewPaths&) = delete;
    ~NewPaths();

    /// For what is made outside those paths. It may throw.
    void undo_by(std::function<void()> undo) { undo_ = std::move(undo); }

    void keep() {
        paths_.clear();
        undo_ = nullptr;
    }

private:
    std::vector<std::filesystem::path> paths_;
    std::function<void()> undo_;
};

/// False if it was there already.
bool make_private_directory(const std::filesystem::path& directory);

/// Whether a path from the settings leads to a place within the data directory.
bool stays_inside(const std::filesystem::path& path);

}  // namespace hisp::config
