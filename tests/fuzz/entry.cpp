#include <cstdint>
#include <cstdlib>

#include "base/openssl.h"
#include "fuzz/targets.h"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer calls it by this name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const char* const name = secure_getenv("HISP_FUZZ_TARGET");
    static const auto target = hisp::fuzz::targets().at(name != nullptr ? name : "");
    target(hisp::as_text(data, size));
    return 0;
}
