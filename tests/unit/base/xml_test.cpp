#include "base/xml.h"

#include <gtest/gtest.h>

#include "base/time.h"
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

TEST(Xml, GivesAnElementAsItIsWrittenWithTheDeclarationsThatItUses) {
    const std::string inner = " k='q:v'><!-- <p:b> -->\r\n<![CDATA[</p:b>]]>&#13;<c/></p:b >";
    const auto document =
        R"(<a xmlns="d" xmlns:p="one" xmlns:q="t&amp;o" xmlns:idle="x"><!-- <z> --><y k=">"/><p:b)" +
        inner + "<z/></a>";
    const auto root = parse(document);
    EXPECT_EQ(source_of(root.children.at(1), root, document, ""),
              R"(<p:b xmlns="d" xmlns:p="one" xmlns:q="t&#38;o")" + inner);
    EXPECT_EQ(source_of(root, root, document, ""), document);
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
    for (const auto& broken :
         std::vector<std::string>{"",
                                  "<a>",
                                  "<a/><b/>",
                                  "<!DOCTYPE a><a/>",
                                  "<p:a/>",
                                  "<a xmlns::p='u'/>",
                                  "<a xmlns:='u'/>",
                                  "<a xmlns:1='u'/>",
                                  "<p:1 xmlns:p='u'/>",
                                  "<a xmlns='\x7F'/>",
                                  "<a xmlns:p='&#x85;'/>",
                                  nested(max_depth + 1),
                                  "<a>&</a>",
                                  "<a xmlns:p=''/>",
                                  "<a xmlns:xml='n'/>",
                                  "<a xmlns:p='n' xmlns:q='n' p:k='' q:k=''/>",
                                  "<a></a k=''>",
                                  "< a/>",
                                  "<a>]]></a>",
                                  "<a i=''k=''/>",
                                  "<a><!-- -- --></a>",
                                  "<a>\uFFFF</a>",
                                  "<a>&b;</a>",
                                  "<a>&#0;</a>",
                                  "<a k='&x'/>",
                                  "<a k='<'/>",
                                  "<a p:k=''/>",
                                  "<a/></b>",
                                  "x<a/>",
                                  "<a/>x",
                                  "<a>\x01</a>",
                                  "<a>\xE9</a>",
                                  "<a xmlns='" + std::string(300, 'u') + "'/>"}) {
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

TEST(Xml, ACopyKeepsThePrefixesThatItsTextNeeds) {
    const auto source =
        parse(R"(<a xmlns="one" xmlns:p="two"><b p:k="v">p:name<c xmlns=""/></b></a>)");
    auto root = element({"p", "three"}, "root");
    root.add(source.children.at(0));
    root.add("d").set("k", "w", {"", "four"});
    const auto read = parse(print(root));
    const auto& copy = read.child({"", "one"}, "b");
    EXPECT_EQ(*copy.scope->resolve("p"), "two");
    EXPECT_EQ(digest(copy), digest(source.children.at(0)));
    EXPECT_EQ(read.child({"", "three"}, "d").attribute("k", {"", "four"}), "w");
}

TEST(Xml, TheDigestSeesContentAndNotSpelling) {
    const auto clean = digest(parse("<a xmlns='n' i='1' k='2'><b>x y</b></a>"));
    EXPECT_EQ(digest(parse("<p:a k='2' i='1' xmlns:p='n'>\n<p:b> x  y</p:b></p:a>")), clean);
    EXPECT_NE(digest(parse("<a xmlns='n' i='2' k='1'><b>x y</b></a>")), clean);
    EXPECT_NE(digest(parse("<a xmlns='n' i='1' k='2'><b/>x y</a>")), clean);
}

TEST(XmlDurations, GoByTheCalendar) {
    const auto start = parse_rfc3339("2024-01-31T10:00:00Z").value();
    const std::vector<std::pair<std::string, std::string>> cases{
        {"P1M", "2024-02-29T10:00:00.000Z"},
        {"P1Y1M", "2025-02-28T10:00:00.000Z"},
        {"PT1M", "2024-01-31T10:01:00.000Z"},
        {"P1DT25H1.5S", "2024-02-02T11:00:01.500Z"},
        {"-P1D", "2024-01-30T10:00:00.000Z"},
        {"P", ""},
        {"P1DT", ""},
        {"P1H", ""},
        {"P1D1Y", ""},
        {"P1.5D", ""},
        {"1D", ""},
        {"P99999999999Y", ""}};
    for (const auto& [text, expected] : cases) {
        const auto end = after_iso_duration(start, text);
        EXPECT_EQ(end ? format_rfc3339(*end) : "", expected) << text;
    }
}

}  // namespace
}  // namespace hisp::xml
