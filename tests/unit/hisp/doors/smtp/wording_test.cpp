#include <gtest/gtest.h>

#include "hisp/doors/smtp/arguments.h"
#include "hisp/doors/smtp/replies.h"
#include "support/refusal.h"

namespace hisp::smtp {
namespace {

TEST(PathArguments, AreReadInEachFormThatClientsWrite) {
    for (const auto& [text, mailbox] : {std::pair("FROM:<a@b.test>", "a@b.test"),
                                        {"from: <a@b.test>", "a@b.test"},
                                        {"FROM:<>", ""},
                                        {"FROM:<@relay.test:a@b.test>", "a@b.test"},
                                        {R"(FROM:<"a>\"b"@b.test>)", R"("a>\"b"@b.test)"}}) {
        EXPECT_EQ(parse_path_arguments(text, "FROM:").mailbox, mailbox) << text;
    }
    const std::map<std::string, std::string> parameters{{"size", "12"}, {"smtputf8", ""}};
    EXPECT_EQ(parse_path_arguments("TO:<a@b.test>  SIZE=12 SMTPUTF8", "TO:").parameters,
              parameters);
}

TEST(PathArguments, AreRefusedWithoutTheirKeywordOrBrackets) {
    for (const auto* text : {"", "FROM:", "TO:<a@b.test>", "FROM:a@b.test", "FROM:<a@b.test",
                             "FROM:<a@b.test>x", R"(FROM:<"a@b.test>)"}) {
        EXPECT_EQ(test::refusal_of([&] { parse_path_arguments(text, "FROM:"); }),
                  "invalid_argument")
            << text;
    }
}

// After a 5xx the sender gives the message up, so no fault that may pass can have one.
TEST(Replies, AskForAnotherTryWheneverTheFaultMayPass) {
    for (const auto code : reason_codes.all()) {
        const Error error(reason_codes.find(code).value(), "Why.");
        EXPECT_EQ(reply_to(error).code / 100, error.temporary() ? 4 : 5) << code;
        const auto hidden = Error(Reason::NotVerified, "Why not.").because(error);
        EXPECT_EQ(reply_to(hidden).code, error.temporary() ? 451 : 550) << code;
    }
}

}  // namespace
}  // namespace hisp::smtp
