/// For LD_PRELOAD. While the file `$FAILING_DISK` exists, it holds a kind of call and an errno, and
/// those calls fail: `pages` for the data of a commit, `sync`, or `meta` for the page that ends
/// one.

#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <string>

#include <fcntl.h>
#include <sys/syscall.h>
#include <sys/types.h>
#include <unistd.h>

namespace {

bool fails(std::string_view kind) {
    std::ifstream order(secure_getenv("FAILING_DISK"));
    std::string ordered;
    int code = 0;
    if (order >> ordered >> code && ordered == kind) {
        errno = code;
        return true;
    }
    return false;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved.
extern "C" ssize_t pwrite(int file, const void* bytes, size_t size, off_t offset) {
    const bool is_meta = (fcntl(file, F_GETFL) & O_DSYNC) != 0;
    return fails(is_meta ? "meta" : "pages") ? -1
                                             : syscall(SYS_pwrite64, file, bytes, size, offset);
}

extern "C" ssize_t writev(int file, const struct iovec* pieces, int count) {
    return fails("pages") ? -1 : syscall(SYS_writev, file, pieces, count);
}

extern "C" int fdatasync(int file) {
    return fails("sync") ? -1 : static_cast<int>(syscall(SYS_fdatasync, file));
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
