#include <gtest/gtest.h>

#include "base/base64.h"
#include "base/crypto.h"
#include "base/text.h"
#include "base/time.h"
#include "base/unicode.h"

namespace hisp {
namespace {

using namespace std::chrono_literals;

TEST(Base64, MatchesTheVectorsOfRfc4648) {
    for (const auto& [bytes, text] : {std::pair("", ""),
                                      {"f", "Zg=="},
                                      {"fo", "Zm8="},
                                      {"foo", "Zm9v"},
                                      {"foobar", "Zm9vYmFy"}}) {
        EXPECT_EQ(base64_encode(bytes), text);
        EXPECT_EQ(base64_decode(text), bytes);
    }
}

TEST(Base64, TakesWhiteSpaceAndMissingPaddingButNothingElse) {
    EXPECT_EQ(base64_decode(" Zm\r\n9v\tY g\n"), "foob");
    EXPECT_EQ(base64_decode("Zm9vYmFy\nZm9\nvYmE\nyZm9vYmFy\r\n\r\n\r\nZ\r\ng=\r\n="),
              "foobarfooba2foobarf");
    for (const auto* broken :
         {"Z", "Zg==Zg==", "Zm9*", "Zm9v----", "Zm9v-\nZm9v", "Zm9-", "Zg===", "Zm\xC3\xA9"}) {
        EXPECT_EQ(base64_decode(broken), std::nullopt) << broken;
    }
}

TEST(Base64, LinesOfEveryLengthComeBack) {
    for (std::string bytes; bytes.size() < 200; bytes += static_cast<char>(bytes.size() * 7)) {
        std::string lines = "\r\n";
        append_base64_lines(lines, bytes);
        EXPECT_EQ(base64_decode(lines), bytes);
        EXPECT_TRUE(lines.ends_with("\r\n"));
    }
}

TEST(Digests, MatchTheVectorsOfFips180AndRfc4231) {
    EXPECT_EQ(to_hex(sha256("abc")),
              "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    EXPECT_EQ(to_hex(hmac_sha256(std::string(20, '\x0b'), "Hi There")),
              "b0344c61d8db38535ca8afceaf0bf12b881dc200c9833da726e9376c2e32cff7");
    EXPECT_EQ(to_hex(hmac_sha256("Jefe", "what do ya want for nothing?")),
              "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843");
}

TEST(Percent, EncodesReservedBytesAndRefusesBrokenEscapes) {
    EXPECT_EQ(percent_encode("a/b c@\xFF", "@"), "a%2Fb%20c@%FF");
    EXPECT_EQ(percent_decode("a%2fb+"), "a/b+");
    for (const auto* broken : {"%", "%2", "%zz", "%-1"}) {
        EXPECT_EQ(percent_decode(broken), std::nullopt) << broken;
    }
}

TEST(Unicode, RefusesOverlongFormsSurrogatesAndStumps) {
    EXPECT_TRUE(is_utf8("aé€🩺"));
    for (const auto* broken :
         {"\xC0\xAF", "\xE0\x80\xAF", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x82"}) {
        EXPECT_FALSE(is_utf8(broken));
    }
}

TEST(Unicode, ConvertsByLabelAndFallsBackOnWindows1252) {
    EXPECT_EQ(to_utf8("\xA4", "ISO-8859-15"), "€");
    EXPECT_EQ(to_utf8("\x80 \xE9"), "€ é");
    EXPECT_EQ(to_utf8("é \xEB", "utf-8"), "é ë");
    EXPECT_EQ(to_utf8("é", "no-such-charset"), "é");
    EXPECT_EQ(to_utf8("\x81"), "\uFFFD");
    EXPECT_EQ(decode_text_file(std::string("\xFF\xFE\xE9\0", 4)), "é");
}

TEST(Unicode, PrintableTextCannotSteerATerminal) {
    EXPECT_EQ(printable("a\x1B[2J\r\nb\rc\xC2\x9B"), "a\uFFFD[2J\nb\uFFFDc\uFFFD");
    EXPECT_EQ(one_line("a\nb\tc"), "a b c");
    EXPECT_EQ(utf8_prefix("aé", 2), "a");
}

TEST(Time, IsWrittenInTheFormsOfEachStandard) {
    const Time time = parse_rfc3339("2021-06-10T10:00:05.25+02:00").value() + 7ms;
    EXPECT_EQ(format_rfc3339(time), "2021-06-10T08:00:05.007Z");
    EXPECT_EQ(format_rfc5322(time), "Thu, 10 Jun 2021 08:00:05 +0000");
    EXPECT_EQ(format_http_date(time), "Thu, 10 Jun 2021 08:00:05 GMT");
    for (const auto* broken : {"", "2021-02-30", "2021-06-10 x", "10/06/2021", "21-06-10"}) {
        EXPECT_EQ(parse_rfc3339(broken), std::nullopt) << broken;
    }
}

TEST(Time, DurationsNeedAUnit) {
    EXPECT_EQ(parse_duration("1h30m"), 90min);
    EXPECT_EQ(parse_duration("250ms"), 250ms);
    EXPECT_EQ(format_duration(90min), "90m");
    for (const auto* broken : {"", "10", "s", "-1s", "1.5s", "99999999999999999d"}) {
        EXPECT_EQ(parse_duration(broken), std::nullopt) << broken;
    }
}

}  // namespace
}  // namespace hisp
