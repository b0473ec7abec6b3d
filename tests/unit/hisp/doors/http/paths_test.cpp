#include "hisp/doors/http/paths.h"

#include <gtest/gtest.h>

#include "hisp/core/mailstore/records.h"

namespace hisp::http {
namespace {

TEST(Paths, KeepAwkwardNamesInTheirOwnSegments) {
    const core::MessageName name{Address::parse("a/b+c%@x.test"),
                                 MessageId::try_parse("m/status?#@y").value()};
    EXPECT_EQ(message_path(name), "/nhin/v1/x.test/a%2Fb%2Bc%25/messages/m%2Fstatus%3F%23@y");
    const auto target = parse_target(status_path(name) + "?k=a%26b&flag").value();
    EXPECT_EQ(target.resource, Resource::Status);
    EXPECT_EQ(target.name.recipient, name.recipient);
    EXPECT_EQ(target.name.id, name.id);
    EXPECT_EQ(target.parameter("k"), "a&b");
}

TEST(Paths, OutsideTheTreeNameNothing) {
    for (const auto* text :
         {"", "*", "/nhin/v1", "/nhin/v2/x/a/certs", "/nhin/v1/x/a", "/nhin/v1/x/a/certs/1",
          "/nhin/v1/x/../certs", "/nhin/v1/y%40x/a/certs", "/nhin/v1/x/a%40y/certs",
          "/nhin/v1/x/a/messages/m@y/other"}) {
        EXPECT_FALSE(parse_target(text)) << text;
    }
}

}  // namespace
}  // namespace hisp::http
