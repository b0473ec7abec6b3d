#include <gtest/gtest.h>

#include "base/text.h"
#include "mime/address_list.h"
#include "mime/encoded_words.h"
#include "mime/file_name.h"
#include "mime/headers.h"
#include "mime/html_text.h"
#include "mime/parameters.h"
#include "mime/stray_lines.h"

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
             {"Doe, P <a@x>, Roe, Q, MD <b@x>", "a@x b@x"},
             {"[Clinic] P <a@x>, <Lab> Q <b@x> via Portal", "a@x b@x"},
             {"Nurse@Home <a@x>, P @ Clinic <b@x>, 'c@x.test' <c@x.test>", "a@x b@x c@x.test"},
             {"O\"Doe :) <a@x>", "a@x"},
             {"P (open <a@x>", "a@x"},
             {"<@relay,@other:a@x>, <mailto:b@x>, mailto:c@x", "a@x b@x c@x"},
             {R"("pat"@x, "p t"@x)", R"(pat@x "p t"@x)"},
         }) {
        EXPECT_EQ(addresses_in(value), expected) << value;
    }
}

TEST(Addresses, ThatCouldBeReadTwoWaysAreRefused) {
    for (const auto* value : {"a@x.test <b@x>",
                              "<a@x> <b@x>",
                              "a@x b@x",
                              "a@x@y",
                              "<a@x",
                              "\"a@x.test <b@x>",
                              "a b@x",
                              "a..b@x",
                              "a@x.",
                              "a@-x",
                              "a@[127.0.0.1]",
                              "<>",
                              "é@x",
                              "bob, a@x",
                              "a@x, bob",
                              "\"P <a@x>\"",
                              "a@x: b@x;",
                              "<a@x.test:b@x>",
                              "(a@x)P",
                              "P <a@x <b@x>"}) {
        EXPECT_EQ(addresses_in(value), "refused") << value;
    }
    EXPECT_FALSE(Address::try_parse(std::string(65, 'a') + "@x"));
}

TEST(Addresses, AMailboxMayHaveLooseWordsButNoSecondAddress) {
    EXPECT_EQ(parse_mailbox("Sam <Sam@x>, MD").value().as_written(), "Sam@x");
    EXPECT_EQ(parse_mailbox("a@x, A@x"), Address::parse("a@x"));
    for (const auto* value :
         {"Mia @ Clinic, MD <m@x.test>", "Nurse@Home, Inc. <m@x.test>", "<Care@Home> M <m@x.test>",
          "=?utf-8?q?Mia@Clinic,_RN?= <m@x.test>", "Mia Okafor m@x.test", "Mia <m@x.test",
          "Mia [mailto:m@x.test]", "'m@x.test'"}) {
        EXPECT_EQ(parse_mailbox(value), Address::parse("m@x.test")) << value;
    }
    for (const auto* name :
         {R"("a"@x.test)", "a @x.test", "a@ x.test", "a()@x.test", "a@x. test", R"(a@x.test\)",
          "a@y.test[x]", "a@y.test,", "<a@y.test>", "a@x.test:"}) {
        EXPECT_FALSE(parse_mailbox(std::string(name) + " <m@x.test>")) << name;
    }
    for (const auto* value : {"a@x, b@x", "a@x, b@", "\"a@x\"", "=?utf-8?q?a=40x?="}) {
        EXPECT_FALSE(parse_mailbox(value)) << value;
    }
}

TEST(Addresses, AreNamedInARaggedListButNeverByADisplayName) {
    const auto headers = Entity::parse(
        "To: A <a@x> B <b@x>, c@x d@x, E Smith e@x, no@y.test <f@x>, \"no@x\" (no@x)\r\n\r\n");
    std::string named;
    for (const auto& address : named_recipients(headers)) {
        named += address.local_part();
    }
    EXPECT_EQ(named, "abcdef");
}

TEST(MessageIds, AreTakenAsTheyAreFoundInMail) {
    for (const auto& [value, expected] :
         {std::pair("<1.JavaMail.LOCAL SERVICE@h>", "1.JavaMail.LOCAL SERVICE@h"),
          {"abc-123", "abc-123"},
          {"<<a@b>> (note)", "a@b"},
          {"<a@b> <c@d>", "c@d"},
          {"<1.JavaMail.<unknown>@h>", "1.JavaMail.unknown@h"},
          {"1001 <ehr.test>", "1001 ehr.test"},
          {"<\xE9@b", "é@b"}}) {
        EXPECT_EQ(MessageId::from_field(value, IdSyntax::AsFoundInMail).value().str(), expected);
    }
    for (const auto* value : {"", "<>", "<..>"}) {
        EXPECT_FALSE(MessageId::from_field(value, IdSyntax::AsFoundInMail)) << value;
    }
}

TEST(MessageIds, FollowRfc5322) {
    EXPECT_EQ(MessageId::from_field("(note) <A.b@C> ").value().str(), "A.b@C");
    for (const auto* value :
         {"a@b", "<a>", "<a@>", "<a b@c>", "<a@b> <c@d>", "<.a@b>", "<a@b\r\n.c>", "<é@b>"}) {
        EXPECT_FALSE(MessageId::from_field(value)) << value;
    }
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

TEST(BlindCopies, JoinTheOneCcFieldForSmtp) {
    for (const auto& [copy, expected] : {
             std::pair("To: a@x\r\nBcc: B@x\r\n\r\n", "To: a@x\r\nCc: B@x\r\n\r\n"),
             {"cc: c@x\r\nBcc: b@x\r\n\r\n", "Cc: b@x,\r\n c@x\r\n\r\n"},
             {"To: b@x\r\nBcc: b@x\r\n\r\n", "To: b@x\r\n\r\n"},
             {"To: a@x\r\n\r\n", "none"},
         }) {
        EXPECT_EQ(headers_with_bcc_as_cc(Entity::parse(copy)).value_or("none"), expected);
    }
}

TEST(StrayLines, AreFoldedOrBeginTheBody) {
    for (const auto& [message, expected] : {
             std::pair("Subject: 1\nrest\nTo: 2\n 3\n\nText",
                       "Subject: 1\n rest\nTo: 2\n 3\n\nText"),
             {"From: a\nX Mailer: b\nTo: c\n\n", "From: a\nComments: X Mailer: b\nTo: c\n\n"},
             {"Bcc: a,\nb\n\nText", "Bcc: a,\n b\n\nText"},
             {"Content-Type: a;\nb=c\n\nText", "Content-Type: a;\n b=c\n\nText"},
             {"To: a\nSTOP it.\nCc: b\nTo: c\n\nBye", "To: a\n\r\nSTOP it.\nCc: b\nTo: c\n\nBye"},
             {"A: 1\nB: 2\r3\n\nText", "A: 1\nB: 2 3\n\nText"},
             {"Bcc: a\nb\n\nText", "none"},
             {"To: a\nrest\nBcc: b\n\nText", "none"},
             {"A: 1\nDear Sam\n\nText", "A: 1\n\r\nDear Sam\n\nText"},
             {"A: 1\nrest\rFrom: x\nB: 2\n\n", "none"},
             {"A: 1\n\nText", "none"},
         }) {
        EXPECT_EQ(with_stray_lines_mended(message).value_or("none"), expected);
    }
}

TEST(FileNames, KeepTheirWordsButNoPath) {
    for (const auto& [name, expected] : {
             std::pair("Discharge summary 12/20/2026.pdf", "Discharge summary 12-20-2026.pdf"),
             {R"(Smith\Jones 5 mg/kg.txt)", "Smith-Jones 5 mg-kg.txt"},
             {R"(C:\Users\sam\scan.pdf)", "scan.pdf"},
             {"a/../../.profile", "profile"},
             {".5 mg dose.pdf", "_.5 mg dose.pdf"},
             {"/etc/", "attachment"},
             {"..", "attachment"},
         }) {
        EXPECT_EQ(safe_file_name(name), expected);
    }
}

TEST(Html, GivesItsWords) {
    EXPECT_EQ(words_in_html("<!DOCTYPE x><STYLE>p{}</STYLE><!-- a > b --><p>No <b>s</b>uch</p>user"
                            "<br>&lt;&#233;&#x41;&nbsp;&x; <a@b.test> 1 < 2 <i"),
              "No such user <éA &x; <a@b.test> 1 < 2");
}

}  // namespace
}  // namespace hisp::mime
