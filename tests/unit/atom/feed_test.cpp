#include "atom/feed.h"

#include <gtest/gtest.h>

#include "support/refusal.h"

namespace hisp::atom {
namespace {

TEST(Atom, ContentsAreFoundByNamespaceAndType) {
    const auto contents = read_contents(
        R"(<feed xmlns="http://www.w3.org/2005/Atom">
             <entry><content type="A/B">b25l</content></entry>
             <entry><content type="c/d">bm8=</content></entry>
             <entry><content type="a/b">*</content></entry>
             <entry><content xmlns="other" type="a/b">bm8=</content></entry>
             <entry><content type="a/b"> dH
             dv </content></entry>
           </feed>)",
        "a/b");
    EXPECT_EQ(contents, (std::vector<std::string>{"one", "two"}));
    EXPECT_EQ(test::refusal_of([] { read_contents("<feed/>", "a/b"); }), "malformed_xml");
}

}  // namespace
}  // namespace hisp::atom
