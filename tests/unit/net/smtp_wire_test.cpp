#include "net/smtp_wire.h"

#include <gtest/gtest.h>

#include "support/refusal.h"

namespace hisp::net {
namespace {

/// The message and what was left over, when `wire` comes in pieces of that size.
std::pair<std::string, std::string> read_in_pieces(std::string_view wire, std::size_t piece) {
    DataReader reader(1000);
    std::string input;
    while (!reader.consume(input)) {
        if (wire.empty()) {
            return {"never ended", ""};
        }
        input += wire.substr(0, piece);
        wire.remove_prefix(std::min(piece, wire.size()));
    }
    return {std::move(reader).take(), input + std::string(wire)};
}

std::string write_in_pieces(std::string_view message, std::size_t piece) {
    DataWriter writer(message.size());
    std::string wire;
    for (std::size_t at = 0; !writer.has_ended(); at += piece) {
        wire += writer.stuffed(message.substr(at, piece));
    }
    return wire;
}

TEST(DotStuffing, NeverClosesAMessageThatIsCutShort) {
    DataWriter writer(10);
    EXPECT_EQ(writer.stuffed("a\r\n"), "a\r\n");
    EXPECT_ANY_THROW(writer.stuffed(""));
}

TEST(DotStuffing, ComesBackWholeHoweverItIsCut) {
    for (const std::string message :
         {"a\r\n", ".\r\n", "..\r\n.\r\n.a\r\n", "\r\n", "a\r.\rb\r\n", "a\r\r\n.\r\r\n"}) {
        for (std::size_t piece = 1; piece < 12; ++piece) {
            EXPECT_EQ(read_in_pieces(write_in_pieces(message, piece) + "QUIT\r\n", piece),
                      std::pair(message, std::string("QUIT\r\n")));
        }
    }
}

TEST(DotStuffing, OnlyCrlfDotCrlfEnds) {
    for (const std::string_view wire : {"a\n.\n", "a\n.\r\n", "a\r\n.\n", "a\r.\r\n", "a\r\n.\r",
                                        "a\r\n. \r\n", "a\r\n.\r\r\n"}) {
        for (std::size_t piece = 1; piece < 8; ++piece) {
            EXPECT_EQ(read_in_pieces(wire, piece).first, "never ended") << wire;
        }
    }
    EXPECT_EQ(read_in_pieces(".\r\n", 1).first, "");
}

TEST(DotStuffing, WhatIsTooLargeIsReadToItsEndButNotKept) {
    DataReader reader(4);
    std::string input = "abc\r\n.\r\nNOOP";
    EXPECT_TRUE(reader.consume(input));
    EXPECT_TRUE(reader.is_too_large());
    EXPECT_EQ(input, "NOOP");
    EXPECT_EQ(std::move(reader).take(), "");
}

TEST(SmtpReplies, AreReadLineByLine) {
    SmtpReply reply;
    EXPECT_FALSE(reply.add_line("550-5.1.1 No such"));
    EXPECT_EQ(test::refusal_of([&] { reply.add_line("250 OK"); }), "peer_unreachable");
    EXPECT_TRUE(reply.add_line("550"));
    EXPECT_EQ(reply.enhanced_code(), "5.1.1");
    for (const std::string_view line : {"", "25", "2500 x", "HTTP/1.1 400", "099 x"}) {
        EXPECT_EQ(test::refusal_of([&] { SmtpReply().add_line(line); }), "peer_unreachable");
    }
}

TEST(SmtpReplies, TextCannotAddALine) {
    EXPECT_EQ((SmtpReply{550, {"a\r\n250 b", "c"}}).to_wire(), "550-a??250 b\r\n550 c\r\n");
    EXPECT_EQ((SmtpReply{550, {std::string(999, 'x')}}).to_wire().size(), 512);
}

}  // namespace
}  // namespace hisp::net
