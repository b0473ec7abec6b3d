#include "hisp/config/config.h"

#include <gtest/gtest.h>

#include "base/files.h"
#include "hisp/config/config_file.h"
#include "support/refusal.h"
#include "support/temporary_directory.h"

namespace hisp::config {
namespace {

using namespace std::chrono_literals;

TEST(Config, HasTheDocumentedDefaults) {
    const auto config = interpret({});
    EXPECT_EQ(config.listen.str(), "127.0.0.1:8443");
    EXPECT_EQ(config.core.sync_wait, 10s);
    EXPECT_EQ(config.core.retry.first, 30s);
    EXPECT_EQ(config.core.retry.longest, 15min);
    EXPECT_EQ(config.core.retry.give_up, 24h);
    EXPECT_EQ(config.core.message_size, 52'428'800);
    EXPECT_EQ(config.core.trust.receiving, certs::Strength::Current);
    EXPECT_FALSE(config.core.trust.common_anchor);
    EXPECT_TRUE(config.allowed_ranges.empty());
}

TEST(Config, AListMayBeGivenInEachUsualWay) {
    const SettingTexts expected{{"dns.servers", {"[::1]:53", "127.0.0.1:54"}}};
    EXPECT_EQ(parse_overrides({"dns.servers=[::1]:53, 127.0.0.1:54"}), expected);
    EXPECT_EQ(parse_overrides({R"(dns.servers=["[::1]:53", "127.0.0.1:54"])"}), expected);
    EXPECT_EQ(parse_overrides({"dns.servers=[::1]:53", "dns.servers=127.0.0.1:54"}), expected);
}

TEST(Config, RefusesSizesThatCannotWork) {
    for (const std::string size : {"0", "-1", "1.5MiB", "513MiB", "1TiB", "99999999999999999999"}) {
        EXPECT_EQ(test::refusal_of([&] {
                      interpret({{"limits.message_size", {size}}});
                  }),
                  "invalid_setting")
            << size;
    }
}

TEST(Config, AFileSavedByNotepadReadsLikeTheOneWritten) {
    const test::TemporaryDirectory directory;
    const SettingTexts texts{{"store.master_key", {R"(a "b" \c)"}},
                             {"trust.legacy", {"true"}},
                             {"network.allow", {"::1", "127.0.0.0/8"}}};
    std::string utf16 = "\xFF\xFE";
    for (const char c : write_config_file(texts)) {
        utf16 += c == '\n' ? std::string("\r\0\n\0", 4) : std::string{c, '\0'};
    }
    for (const auto& content : {utf16, "\xEF\xBB\xBF" + write_config_file(texts)}) {
        replace_file(directory.path() / "hisp.toml", content, Visibility::OwnerOnly);
        EXPECT_EQ(read_config_file(directory.path() / "hisp.toml"), texts);
    }
}

}  // namespace
}  // namespace hisp::config
