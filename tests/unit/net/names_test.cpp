#include <gtest/gtest.h>

#include "net/dns_records.h"
#include "net/ldap.h"
#include "support/refusal.h"

namespace hisp::net {
namespace {

using namespace std::literals;

/// A response with one record of that type and data, owned by the root.
std::string response_with(char type, const std::string& data) {
    return "\0\0\x84\0\0\0\0\1\0\0\0\0\0\0"s + type + "\0\1\0\0\0\x3c\0"s +
           static_cast<char>(data.size()) + data;
}

TEST(DnsRecords, AreReadWithTheirTtl) {
    const auto answer = read_dns_answer<MxRecord>(response_with(15, "\1\2\2MX\1b\0"s));
    EXPECT_EQ(answer.records.at(0).preference, 258);
    EXPECT_EQ(answer.records.at(0).host, "mx.b");
    EXPECT_EQ(answer.ttl, 60s);
}

TEST(DnsRecords, BrokenOnesAreLeftOutAndABrokenMessageIsNoAnswer) {
    for (const auto& data : {"\1"s, "\0\1\5ab"s, "\0\1\xc0\x19"s}) {
        EXPECT_TRUE(read_dns_answer<MxRecord>(response_with(15, data)).records.empty());
    }
    const auto whole = response_with(37, "\0\1\0\0\0certificate"s);
    EXPECT_EQ(read_dns_answer<CertRecord>(whole).records.at(0).data, "certificate");
    for (std::size_t size = 0; size < whole.size(); ++size) {
        EXPECT_EQ(test::refusal_of([&] { read_dns_answer<CertRecord>(whole.substr(0, size)); }),
                  "peer_unavailable");
    }
}

TEST(Escaping, KeepsAnAddressFromMeaningMore) {
    EXPECT_EQ(escape_dns_name("o'neil;x.b.test"), "o\\'neil\\;x.b.test");
    EXPECT_EQ(escape_dns_name("*.b.test"), std::nullopt);
    EXPECT_EQ(escape_dns_name(std::string(64, 'a') + ".test"), std::nullopt);
    EXPECT_EQ(escape_ldap_value("*)(a\\@b"), "\\2a\\29\\28a\\5c@b");
}

}  // namespace
}  // namespace hisp::net
