#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

namespace hisp {

class FileDescriptor {
public:
    explicit FileDescriptor(int number = -1) : number_(number) {}
    FileDescriptor(FileDescriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
    FileDescriptor& operator=(FileDescriptor other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }
    ~FileDescriptor();

    int get() const { return number_; }

private:
    int number_;
};

enum class Visibility { OwnerOnly, Everyone };

std::string read_file(const std::filesystem::path& path);
/// Reads `descriptor` to its end. `name` identifies it in the error message.
std::string read_all(int descriptor, std::string_view name);

/// create_file() and replace_file() return once the file and its name are on disk. create_file()
/// never overwrites.
void create_file(const std::filesystem::path& path, std::string_view bytes, Visibility visibility);
void replace_file(const std::filesystem::path& path, std::string_view bytes, Visibility visibility);

void sync_directory(const std::filesystem::path& path);

/// Returns the text of errno.
std::string last_system_error();

}  // namespace hisp
