#include <filesystem>

#include <gtest/gtest.h>

#include "base/files.h"
#include "fuzz/targets.h"

namespace hisp::fuzz {
namespace {

// From the top of the checkout. The inputs are the seeds, and all that fuzzing has found.
TEST(FuzzTargets, HoldOnEveryInputThatIsKept) {
    for (const auto& [name, target] : targets()) {
        for (const auto& file : std::filesystem::directory_iterator("tests/fuzz/inputs/" + name)) {
            EXPECT_NO_THROW(target(read_file(file))) << file;
        }
    }
}

}  // namespace
}  // namespace hisp::fuzz
