#include "base/files.h"

#include <array>
#include <cerrno>

#include <fcntl.h>
#include <unistd.h>

#include "base/error.h"
#include "base/ids.h"

namespace hisp {
namespace {

[[noreturn]] void fail(std::string_view action, std::string_view name) {
    throw Error(Reason::UnusableFile, "Cannot {} {}: {}.", action, name, last_system_error());
}

}  // namespace

FileDescriptor::~FileDescriptor() {
    if (number_ >= 0) {
        close(number_);
    }
}

std::string read_file(const std::filesystem::path& path) {
    const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (file.get() < 0) {
        fail("read", path.native());
    }
    return read_all(file.get(), path.native());
}

std::string read_all(int descriptor, std::string_view name) {
    std::string bytes;
    std::array<char, 65536> buffer{};
    for (;;) {
        const auto count = read(descriptor, buffer.data(), buffer.size());
        if (count > 0) {
            bytes.append(buffer.data(), static_cast<std::size_t>(count));
        } else if (count == 0) {
            return bytes;
        } else if (errno != EINTR) {
            fail("read", name);
        }
    }
}

void create_file(const std::filesystem::path& path, std::string_view bytes, Visibility visibility) {
    const mode_t mode = visibility == Visibility::OwnerOnly ? 0600 : 0644;
    const FileDescriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
    if (file.get() < 0) {
        fail("create", path.native());
    }
    while (!bytes.empty()) {
        const auto count = write(file.get(), bytes.data(), bytes.size());
        if (count >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(count));
        } else if (errno != EINTR) {
            fail("write", path.native());
        }
    }
    if (fsync(file.get()) != 0) {
        fail("write", path.native());
    }
    sync_directory(std::filesystem::absolute(path).parent_path());
}

void replace_file(const std::filesystem::path& path, std::string_view bytes,
                  Visibility visibility) {
    const std::filesystem::path temporary = path.native() + "." + next_serial();
    create_file(temporary, bytes, visibility);
    if (rename(temporary.c_str(), path.c_str()) != 0) {
        fail("replace", path.native());
    }
    sync_directory(std::filesystem::absolute(path).parent_path());
}

void sync_directory(const std::filesystem::path& path) {
    const FileDescriptor directory(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (directory.get() < 0 || fsync(directory.get()) != 0) {
        fail("write to", path.native());
    }
}

std::string last_system_error() {
    return std::generic_category().message(errno);
}

}  // namespace hisp
