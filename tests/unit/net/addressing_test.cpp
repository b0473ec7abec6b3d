#include <gtest/gtest.h>

#include "net/guard.h"
#include "net/url.h"

/// Pure functions: nothing here opens a socket.
namespace hisp::net {
namespace {

IpAddress ip(std::string_view text) {
    return IpAddress::try_parse(text).value();
}

TEST(Guard, RefusesEveryRangeThatIsNotPublic) {
    for (const auto* text : {"0.0.0.0",      "10.255.255.255",  "100.64.0.1",      "127.0.0.1",
                             "169.254.1.1",  "172.31.0.1",      "192.0.2.1",       "192.168.0.1",
                             "198.19.0.1",   "224.0.0.1",       "255.255.255.255", "::",
                             "::1",          "::ffff:10.0.0.1", "::10.0.0.1",      "64:ff9b::a00:1",
                             "2002:a00:1::", "2001::1",         "fd00::1",         "fe80::1",
                             "ff02::1"}) {
        EXPECT_FALSE(OutboundGuard().permits(ip(text))) << text;
    }
    for (const auto* text :
         {"9.255.255.255", "11.0.0.0", "172.32.0.0", "::ffff:11.0.0.0", "2400::1"}) {
        EXPECT_TRUE(OutboundGuard().permits(ip(text))) << text;
    }
}

TEST(Guard, PermitsExactlyTheListedRanges) {
    const OutboundGuard guard(
        {IpRange::try_parse("10.1.2.3/23").value(), IpRange::try_parse("fd00::1").value()});
    for (const auto& [text, permitted] : {std::pair("10.1.2.0", true),
                                          {"10.1.3.255", true},
                                          {"10.1.4.0", false},
                                          {"10.1.1.255", false},
                                          {"fd00::1", true},
                                          {"fd00::2", false}}) {
        EXPECT_EQ(guard.permits(ip(text)), permitted) << text;
    }
}

TEST(Ip, TakesOnlyThePlainNotations) {
    for (const auto* text :
         {"", "1", "127.1", "0x7f.0.0.1", "010.0.0.1", "1.2.3.4.5", "abcd", "::1%lo"}) {
        EXPECT_FALSE(IpAddress::try_parse(text)) << text;
    }
    EXPECT_EQ(Endpoint::try_parse("[::1]:443").value().str(), "[::1]:443");
    EXPECT_EQ(Endpoint::try_parse("localhost:1").value().str(), "127.0.0.1:1");
    for (const auto* text : {"::1:443", "127.0.0.1", "127.0.0.1:65536", "name:1"}) {
        EXPECT_FALSE(Endpoint::try_parse(text)) << text;
    }
}

TEST(Url, IsHttpsWithoutALogin) {
    EXPECT_EQ(Url::parse_base("HTTPS://A.Test:443/hisp//").str(), "https://a.test/hisp");
    EXPECT_EQ(Url::parse_base("https://[::1]:8443").origin(), "https://[::1]:8443");
    EXPECT_EQ(Url::parse_base("https://a.test/x/y").resolve("../z?q").value().str(),
              "https://a.test/z?q");
    for (const auto* text : {"http://a.test", "a.test", "https://", "https://u:p@a.test",
                             "https://a.test:99999", "https://a%2etest"}) {
        EXPECT_FALSE(Url::try_parse(text)) << text;
    }
}

}  // namespace
}  // namespace hisp::net
