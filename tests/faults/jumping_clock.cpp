/// Preloaded into a server, it adds to the wall clock the seconds that the file JUMPING_CLOCK holds
/// as a native 64-bit number. The monotonic clock stays as it is.

#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <ctime>

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace {

const std::atomic<std::int64_t>* offset = nullptr;

[[gnu::constructor]] void map_the_offset() {
    if (const char* path = secure_getenv("JUMPING_CLOCK")) {
        const int file = open(path, O_RDONLY | O_CLOEXEC);
        offset = static_cast<const std::atomic<std::int64_t>*>(
            mmap(nullptr, sizeof *offset, PROT_READ, MAP_SHARED, file, 0));
        close(file);
    }
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved.
extern "C" int clock_gettime(clockid_t clock, timespec* time) noexcept {
    const auto result = static_cast<int>(syscall(SYS_clock_gettime, clock, time));
    if (result == 0 && offset != nullptr &&
        (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE)) {
        time->tv_sec += offset->load();
    }
    return result;
}

extern "C" time_t time(time_t* out) noexcept {
    timespec now{};
    clock_gettime(CLOCK_REALTIME, &now);
    if (out != nullptr) {
        *out = now.tv_sec;
    }
    return now.tv_sec;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
