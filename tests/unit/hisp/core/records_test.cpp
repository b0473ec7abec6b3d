
#include "hisp/core/registry/records.h"

#include <gtest/gtest.h>

#include "base/executor.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/outbound/operations.h"
#include "hisp/core/records/codec.h"
#include "hisp/core/records/table.h"
#include "store/lmdb_store.h"
#include "support/refusal.h"
#include "support/temporary_directory.h"

namespace hisp::core {
namespace {

void in_a_transaction(const std::function<void(store::Writer&)>& work) {
    const test::TemporaryDirectory directory;
    block_on(store::open_lmdb(directory.path())->write(work));
}

TEST(Codec, WritesTheDocumentedFormAndToleratesMissingFields) {
    const std::string stored =
        R"({"domain":"a.test","certificate":"AP8=","direction":"incoming","added":1500,"bundle":""})";
    const auto anchor = Codec<Anchor>::decode(stored);
    EXPECT_EQ(anchor.certificate.value, std::string("\0\xFF", 2));
    EXPECT_EQ(anchor.added, Time(Duration(1500)));
    EXPECT_EQ(Codec<Anchor>::encode(anchor), stored);
    EXPECT_EQ(Codec<Anchor>::decode(R"({"later":1})").direction, Direction::Both);
    EXPECT_EQ(test::refusal_of([] { Codec<Anchor>::decode(R"({"direction":"up"})"); }),
              "store_failure");
}

TEST(Blobs, ComeBackWholeOrNotAtAll) {
    in_a_transaction([](store::Writer& writer) {
        for (const std::size_t size : {600'000, 262'081, 262'080, 0}) {
            const std::string bytes(size, static_cast<char>(size));
            layout::bodies.put(writer, "a", bytes);
            EXPECT_TRUE(layout::bodies.get(writer, "a") == bytes) << size;
        }
        EXPECT_EQ(writer.get(key_of("body/a", "0000")), std::nullopt);
        layout::bodies.put(writer, "a", std::string(600'000, 'x'));
        writer.erase(key_of("body/a", "0001"));
        EXPECT_EQ(test::refusal_of([&] { layout::bodies.get(writer, "a"); }), "store_failure");
    });
}

TEST(Operations, AreDroppedOnceFinishedAndOld) {
    in_a_transaction([](store::Writer& writer) {
        const auto begin_on = [&](int day) {
            const Time now = Time(std::chrono::days(20'000 + day));
            auto id = new_operation_id(now);
            insert_operation(writer, id, now);
            return id;
        };
        const auto finished = begin_on(0);
        const auto pending = begin_on(0);
        finish_operation(writer, finished, std::nullopt);
        begin_on(7);
        EXPECT_TRUE(find_operation(writer, finished));
        begin_on(8);
        EXPECT_FALSE(find_operation(writer, finished));
        EXPECT_TRUE(find_operation(writer, pending));
    });
}

}  // namespace
}  // namespace hisp::core
