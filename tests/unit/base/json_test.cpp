#include "base/json.h"

#include <gtest/gtest.h>

#include "support/refusal.h"

namespace hisp {
namespace {

TEST(Json, NumbersAndStringsComeBackAsTheyWere) {
    const std::string text =
        R"({"a":[1.50,-0.0,1e400,7,123456789012345678901234],"1.5":"2.50","b":"\\u0000\"3.0"})";
    EXPECT_EQ(print_json(parse_json(text)), text);
    EXPECT_EQ(print_json(parse_json("\xEF\xBB\xBF 1.0\r\n")), "1.0");
}

TEST(Json, ADecimalIsNoTextAndNoTextIsADecimal) {
    const auto value = parse_json(R"({"number":1.50,"text":"1.50"})");
    EXPECT_EQ(decimal_text(value.at("number")), "1.50");
    EXPECT_EQ(JsonView(value)["number"].text(), "");
    EXPECT_EQ(decimal_text(value.at("text")), "");
}

TEST(Json, RefusesWhatIsNoJson) {
    for (const auto& text :
         std::vector<std::string>{"", "{1.5:2}", "[1.2.3]", "[01.5]", R"(["\u00001"])", R"(["\)",
                                  "\"\xFF\"", std::string(100, '[') + std::string(100, ']')}) {
        EXPECT_EQ(test::refusal_of([&] { parse_json(text); }), "malformed_json") << text;
    }
}

TEST(Json, ARefusalNamesTheLineOrTheEncoding) {
    const auto detail_for = [](std::string_view text) {
        try {
            return print_json(parse_json(text));
        } catch (const Error& error) {
            return std::string(error.detail());
        }
    };
    EXPECT_EQ(detail_for("[1.5,\n2,\n]\n"), "The JSON is broken at line 3 (syntax error).");
    EXPECT_EQ(detail_for("\"Zo\xEB\""), "The JSON is not in UTF-8. Save it so.");
}

}  // namespace
}  // namespace hisp
