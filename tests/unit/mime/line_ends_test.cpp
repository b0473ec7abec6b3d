#include "mime/line_ends.h"

#include <gtest/gtest.h>

namespace hisp::mime {
namespace {

// Text is looked at in blocks, so each mark is tried at every place of a few of them.
TEST(KindOfData, IsFoundWhereverTheMarkStands) {
    using enum DataKind;
    const std::vector<std::pair<std::string, DataKind>> marks{
        {"\r\n", SevenBit}, {"\xC3", EightBit}, {"\n", Binary},
        {"\r", Binary},     {"\r\r\n", Binary}, {{'\0'}, Binary}};
    for (const auto& [mark, kind] : marks) {
        for (std::size_t at = 0; at <= 1100; ++at) {
            const auto text = std::string(1100, 'a').insert(at, mark);
            ASSERT_EQ(kind_of_data(text), kind) << at;
            ASSERT_EQ(has_bare_lf(text), mark == "\n") << at;
        }
    }
}

}  // namespace
}  // namespace hisp::mime
