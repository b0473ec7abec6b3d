#include "mime/outline.h"

#include <gtest/gtest.h>

#include "mime/content.h"

namespace hisp::mime {
namespace {

using namespace std::string_literals;
using Parts = std::vector<std::string_view>;

TEST(Multipart, SplitsAtWholeDelimiterLinesOnly) {
    EXPECT_EQ(
        split_multipart("before\r\n--b\r\none --b\r\n--bx\r\n--b \t\r\n\r\n--b--\r\nafter", "b"),
        (Parts{"one --b\r\n--bx", ""}));
    EXPECT_EQ(split_multipart("--b\ncr\r\n--b\nunclosed", "b"), (Parts{"cr\r", "unclosed"}));
    EXPECT_EQ(split_multipart("--\r\nx\r\n----", ""), Parts());
}

TEST(LineEnds, OfTextBecomeCrlfAndDataIsLeftAlone) {
    for (const auto& [message, expected] : {
             std::pair("A: b\n\none\r\ntwo\nthree\r"s, "A: b\r\n\r\none\r\ntwo\r\nthree\r"s),
             {"Content-Transfer-Encoding: BINARY\n\n\n",
              "Content-Transfer-Encoding: BINARY\r\n\r\n\n"},
             {"Content-Type: application/xml\n\n\n", "Content-Type: application/xml\r\n\r\n\r\n"},
             {"Content-Type: image/png\r\n\r\n\n", "Content-Type: image/png\r\n\r\n\n"},
             {"Content-Type: image/png\n\n\0\n"s, "Content-Type: image/png\r\n\r\n\0\n"s},
             {"Content-Type: message/rfc822\n\nContent-Transfer-Encoding: binary\n\n\n",
              "Content-Type: message/rfc822\r\n\r\nContent-Transfer-Encoding: binary\r\n\r\n\n"},
         }) {
        EXPECT_EQ(with_canonical_line_ends(message), expected);
        EXPECT_EQ(with_canonical_line_ends(expected), expected);
    }
}

TEST(QuotedPrintable, KeepsHardBreaksAndJoinsSoftOnes) {
    EXPECT_EQ(
        decode("a=3Db =\r\nc  \r\n=0A=0d=20\r\n\r\n \tx=\n", TransferEncoding::QuotedPrintable),
        "a=b c\r\n\n\r \r\n\r\n \tx");
}

TEST(Content, KeepsWhatItCannotUnderstand) {
    const auto content = read_content(
        "Content-Type: multipart/mixed; boundary=\"a;b\"\r\n\r\n"
        "--a;b\r\nno header here\r\n"
        "--a;b\r\nContent-Type: x/y; name=\"=?utf-8?q?=C3=A9?=\"\r\nContent-Transfer-Encoding: "
        "base64\r\n\r\n***\r\n"
        "--a;b\r\nContent-Type: multipart/mixed; boundary=absent\r\n\r\nloose\r\n--a;b--");
    EXPECT_EQ(content.text, "no header here");
    ASSERT_EQ(content.attachments.size(), 2);
    EXPECT_EQ(content.attachments[0].file_name, "é");
    EXPECT_EQ(content.attachments[0].bytes, "***");
    EXPECT_EQ(content.attachments[1].bytes, "loose");
}

}  // namespace
}  // namespace hisp::mime
