#pragma once

#include <filesystem>
#include <functional>
#include <vector>

/// Helpers for the commands that make a data directory.
namespace hisp::config {

/// Claims paths that are about to be created, and removes them on destruction unless keep() was
/// called, so that a command that failed can be run again.
class NewPaths {
public:
    /// Throws, with `advice` in the error, if one of the paths exists.
    NewPaths(std::vector<std::filesystem::path> paths, std::string_view advice);
    NewPaths(const NewPaths&) = delete;
    NewPaths& operator=(const NewPaths&) = delete;
    ~NewPaths();

    /// Sets a function that undoes what was made outside the claimed paths.
    /// That function may throw.
    void undo_by(std::function<void()> undo) { undo_ = std::move(undo); }

    void keep() {
        paths_.clear();
        undo_ = nullptr;
    }

private:
    std::vector<std::filesystem::path> paths_;
    std::function<void()> undo_;
};

/// Creates a directory that only its owner can enter. Returns false if it was there already.
bool make_private_directory(const std::filesystem::path& directory);

/// Whether a path from the settings leads to a place within the data directory.
bool stays_inside(const std::filesystem::path& path);

}  // namespace hisp::config
