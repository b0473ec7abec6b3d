#include "base/xml.h"

#include <gtest/gtest.h>

#include "support/refusal.h"

namespace hisp::xml {
namespace {

std::string nested(int depth) {
    return depth == 0 ? "" : "<a>" + nested(depth - 1) + "</a>";
}

TEST(Xml, ResolvesNamespacesAndJoinsText) {
    const auto root = parse(
        R"(<p:a xmlns:p="one" xmlns="two" k="&lt;">x<!-- -->y<![CDATA[<]]><b/><p:c xmlns:p="three"/></p:a>)");
    EXPECT_TRUE(root.is("one", "a"));
    EXPECT_EQ(root.text, "xy<");
    EXPECT_EQ(root.attribute("k"), "<");
    EXPECT_TRUE(root.children.at(0).is("two", "b"));
    EXPECT_TRUE(root.children.at(1).is("three", "c"));
}

TEST(Xml, ReadsEachEncodingAlike) {
    std::string utf16 = "\xFF\xFE";
    for (const char c : std::string("<a>\xE9</a>")) {
        utf16 += {c, '\0'};
    }
    for (const auto& document :
         {utf16, utf16.substr(2), std::string("\xEF\xBB\xBF<a>é</a>"),
          std::string("<?xml version='1.0' encoding='ISO-8859-1'?><a>\xE9</a>")}) {
        EXPECT_EQ(parse(document).text, "é");
    }
}

TEST(Xml, RefusesWhatTinyxml2WouldLetThrough) {
    for (const auto& broken : std::vector<std::string>{"", "<a>", "<a/><b/>", "<!DOCTYPE a><a/>",
                                                       "<p:a/>", nested(max_depth + 1)}) {
        EXPECT_EQ(test::refusal_of([&] { parse(broken); }), "malformed_xml") << broken;
    }
    EXPECT_EQ(parse(nested(max_depth)).name, "a");
}

TEST(Xml, LimitsAttributesWhateverHidesThem) {
    std::string tag = "<!-- ' --><a";
    for (int number = 0; number < max_attributes; ++number) {
        tag += fmt::format(R"( a{}=">'")", number);
    }
    EXPECT_EQ(parse(tag + "><![CDATA[<!]]></a>").text, "<!");
    EXPECT_EQ(test::refusal_of([&] { parse(tag + " one_more=''/>"); }), "malformed_xml");
}

TEST(Xml, PrintsOnlyLegalCharacters) {
    Element root{.namespace_uri = "one", .name = "a"};
    root.add("b", "<&\x01\xFF").set("k", "\"\n");
    const auto child = parse(print(root)).children.at(0);
    EXPECT_TRUE(child.is("one", "b"));
    EXPECT_EQ(child.text, "<&\uFFFD\uFFFD");
    EXPECT_EQ(child.attribute("k"), "\" ");
}

}  // namespace
}  // namespace hisp::xml
