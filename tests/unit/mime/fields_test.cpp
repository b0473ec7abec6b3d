#include <gtest/gtest.h>

#include "base/text.h"
#include "mime/encoded_words.h"
#include "mime/headers.h"
#include "mime/parameters.h"

namespace hisp::mime {
namespace {

std::string addresses_in(std::string_view value) {
    const auto list = parse_address_list(value);
    std::vector<std::string> texts;
    for (const auto& address : list.value_or(std::vector<Address>())) {
        texts.push_back(address.str());
    }
    return list ? join(texts, " ") : "refused";
}

TEST(Addresses, AreFoundAmongNamesCommentsAndGroups) {
    for (const auto& [value, expected] : {
             std::pair("pat@a.example (Pat)", "pat@a.example"),
             {R"("Doe, P. <x@y>" <Pat@A.Example>)", "pat@a.example"},
             {"Dr. Müller (a (nested\\)) note) <m@a>", "m@a"},
             {"team: a@x, b@x;, c@x", "a@x b@x c@x"},
             {"undisclosed-recipients:;", ""},
             {"a@x; b@x,", "a@x b@x"},
             {"a@x <a@x>", "a@x"},
             {R"("pat"@x, "p t"@x)", R"(pat@x "p t"@x)"},
         }) {
        EXPECT_EQ(addresses_in(value), expected) << value;
    }
}

TEST(Addresses, ThatCouldBeReadTwoWaysAreRefused) {
    for (const auto* value : {"a@x <b@x>", "<a@x> <b@x>", "a@x b@x", "a@x@y", "<a@x", "a@x (open",
                              "\"open <a@x>", "a b@x", "a..b@x", "a@x.", "a@-x", "a@[127.0.0.1]",
                              "<@relay:a@x>", "<>", "é@x", "Doe, P <a@x>"}) {
        EXPECT_EQ(addresses_in(value), "refused") << value;
    }
    EXPECT_FALSE(Address::try_parse(std::string(65, 'a') + "@x"));
}

TEST(MessageIds, FollowRfc5322) {
    EXPECT_EQ(MessageId::from_field("(note) <A.b@C> ").value().str(), "A.b@C");
    for (const auto* value :
         {"a@b", "<a>", "<a@>", "<a b@c>", "<a@b> <c@d>", "<.a@b>", "<a@b\r\n.c>", "<é@b>"}) {
        EXPECT_FALSE(MessageId::from_field(value)) << value;
    }
    EXPECT_FALSE(MessageId::try_parse("a(note)@b"));
}

TEST(Parameters, AreUnquotedJoinedAndDecoded) {
    for (const auto& [field, expected] : {
             std::pair(R"(attachment; filename="a;b.pdf")", "a;b.pdf"),
             {R"(attachment; FileName = "q\"uote")", "q\"uote"},
             {"attachment; filename=two words.pdf (note); size=1", "two words.pdf"},
             {"attachment; filename=x; filename*=iso-8859-1'de'M%E4rz", "März"},
             {"attachment; filename*1=\" %z\"; filename*0*=utf-8''%C3%A9", "é %z"},
             {"attachment;;; junk; filename=x", "x"},
         }) {
        EXPECT_EQ(Parameterised(field).parameter("filename"), expected) << field;
    }
    EXPECT_EQ(Parameterised("(note) Text/HTML(more);a=b").value(), "text/html");
}

TEST(EncodedWords, AreDecodedAsRfc2047Says) {
    for (const auto& [value, expected] : {
             std::pair("=?ISO-8859-1?Q?a?= b", "a b"),
             {"=?ISO-8859-1?Q?a?=  =?ISO-8859-2?Q?_b_?=", "a b "},
             {"=?utf-8?b?ww==?= =?UTF-8?q?=A9?=", "é"},
             {"1 =? 2 =?utf-8?x?y?= \xE9", "1 =? 2 =?utf-8?x?y?= é"},
         }) {
        EXPECT_EQ(decode_words(value), expected) << value;
    }
}

TEST(EncodedWords, CarryAnyTextOnSafeLines) {
    for (const auto& text :
         {std::string("a\r\nBcc: x"), std::string(" padded "), std::string(200, 'x') + "🩺"}) {
        EXPECT_FALSE(contains(encode_words(text), "\n"));
        EXPECT_EQ(decode_words(encode_words(text)), text);
    }
}

TEST(BlindCopies, NameTheirOwnRecipientAlone) {
    const std::string message = "To: a@x\r\nbcc: b@x,\r\n c@x\r\nResent-Bcc: d@x\r\n\r\nBcc: body";
    EXPECT_EQ(copy_for(Address::parse("a@x"), message), "To: a@x\r\n\r\nBcc: body");
    EXPECT_EQ(copy_for(Address::parse("c@x"), message), "To: a@x\r\nBcc: c@x\r\n\r\nBcc: body");
}

}  // namespace
}  // namespace hisp::mime
