#include <gtest/gtest.h>

#include "base/task_group.h"
#include "store/encrypted_store.h"
#include "store/lmdb_store.h"
#include "store/loading.h"
#include "store/postgres_store.h"
#include "support/refusal.h"
#include "support/temporary_directory.h"

namespace hisp::store {
namespace {

using test::refusal_of;

/// What any engine has to do, as seen through the encryption. A system test names a database.
class StoreContract : public testing::Test {
protected:
    StoreContract() {
        erase_all(*open_engine());
        initialise(*open_engine(), key);
        reopen();
    }

    std::unique_ptr<Store> open_engine() const {
        const char* url = secure_getenv("HISP_TEST_DATABASE");
        return url != nullptr ? open_postgres({url}) : open_lmdb(directory.path());
    }

    void reopen() {
        store.reset();
        store = open_encrypted(open_engine(), key);
    }

    void tamper(const std::function<void(Writer&)>& change) {
        store.reset();
        block_on(open_engine()->write(change));
    }

    void put(const std::string& name, const std::string& value) const {
        block_on(store->write([&](Writer& writer) { writer.put(name, value); }));
    }

    std::optional<std::string> get(const std::string& name) const {
        return store->read([&](Reader& reader) { return reader.get(name); });
    }

    std::string scan(const Range& range, Order order, std::size_t at_most = SIZE_MAX) const {
        std::string values;
        store->read([&](Reader& reader) {
            reader.scan(range, order, [&](std::string_view /*name*/, std::string_view value) {
                values += value;
                return values.size() < at_most ? Scan::Continue : Scan::Stop;
            });
        });
        return values;
    }

    test::TemporaryDirectory directory;
    MasterKey key = MasterKey::generate();
    std::unique_ptr<Store> store;
};

Task<> count_or_fail_half_way(Store& store, bool fail) {
    try {
        co_await store.write([&](Writer& writer) {
            writer.put("count", writer.get("count").value_or("") + (fail ? "x" : "1"));
            if (fail) {
                throw Error(Reason::Cancelled, "Half-way.");
            }
        });
        EXPECT_FALSE(fail);
    } catch (const Error&) {
        EXPECT_TRUE(fail);
    }
}

TEST_F(StoreContract, KeepsWhatWasCommitted) {
    put("kept", "value");
    put("empty", "");
    put("erased", "value");
    block_on(store->write([](Writer& writer) {
        writer.erase("erased");
        writer.erase("never there");
    }));
    reopen();
    EXPECT_EQ(get("kept"), "value");
    EXPECT_EQ(get("empty"), "");
    EXPECT_EQ(get("erased"), std::nullopt);
}

TEST_F(StoreContract, ScansAHalfOpenRangeInEitherOrder) {
    for (const std::string name : {"xa", "xb", "xc", "x\xE9", "y"}) {
        put(name, name.substr(name.size() - 1));
    }
    EXPECT_EQ(scan(Range::with_prefix("x"), Order::Ascending), "abc\xE9");
    EXPECT_EQ(scan({"xa", "xc"}, Order::Descending), "ba");
    EXPECT_EQ(scan({"x", "z"}, Order::Descending, 2), "y\xE9");
    EXPECT_EQ(scan({"xd", "xe"}, Order::Descending), "");
    EXPECT_EQ(scan({"z", "zz"}, Order::Ascending), "");
}

TEST_F(StoreContract, AFailedTransactionLeavesNothingAndSparesItsBatch) {
    ThreadPool pool(2);
    TaskGroup tasks(pool);
    for (int number = 0; number < 300; ++number) {
        tasks.spawn(count_or_fail_half_way(*store, number % 3 == 0));
    }
    tasks.join();
    EXPECT_EQ(get("count"), std::string(200, '1'));
}

TEST_F(StoreContract, ASignalComesAfterItsCommitAndNeverWithoutOne) {
    std::string heard;
    store->on_signal([&](const std::string& name) { heard += get(name).value_or("?"); });
    const auto write = [&](const std::string& name, bool fail) {
        block_on(store->write([&](Writer& writer) {
            writer.put(name, name);
            writer.signal(name);
            if (fail) {
                throw Error(Reason::Cancelled, "Half-way.");
            }
        }));
    };
    write("a", false);
    EXPECT_THROW(write("b", true), Error);
    write("c", false);
    EXPECT_EQ(heard, "ac");
}

TEST_F(StoreContract, ATransactionSeesItsOwnChangesInAScanOfAnyLength) {
    put("x0500", "erased");
    const auto seen = block_on(store->write([](Writer& writer) {
        for (int number = 0; number < 1000; ++number) {
            writer.put(fmt::format("x{:04}", number), "1");
        }
        writer.erase("x0500");
        std::size_t count = 0;
        writer.scan(Range::with_prefix("x"), Order::Descending,
                    [&](std::string_view name, std::string_view value) {
                        count += writer.get(name) == value ? 1 : 0;
                        return Scan::Continue;
                    });
        return count;
    }));
    EXPECT_EQ(seen, 999);
    EXPECT_EQ(scan(Range::with_prefix("x"), Order::Ascending), std::string(999, '1'));
}

TEST_F(StoreContract, AGlanceAtSeveralKeysSeesOneState) {
    put("a", "old");
    put("b", "old");
    const auto both = store->read_one([&](Reader& reader) {
        const auto first = reader.get("a").value();
        std::jthread([&] {
            put("a", "new");
            put("b", "new");
        }).join();
        return first + reader.get("b").value();
    });
    EXPECT_TRUE(both == "oldold" || both == "newnew") << both;
}

Task<> take_next_number(Store& store, int taker) {
    co_await store.write([&](Writer& writer) {
        int taken = 0;
        writer.scan(Range::with_prefix("n"), Order::Ascending,
                    [&](std::string_view /*name*/, std::string_view /*value*/) {
                        ++taken;
                        return Scan::Continue;
                    });
        writer.put(fmt::format("n{:03} {}", taken, taker), fmt::format("{} ", taken));
    });
}

// No two write the same key, so only a serial order keeps two from taking one number.
TEST_F(StoreContract, WritersOfSeveralOpeningsAreSerialised) {
    if (secure_getenv("HISP_TEST_DATABASE") == nullptr) {
        GTEST_SKIP() << "one process may open LMDB only once";
    }
    std::vector<std::jthread> takers;
    takers.reserve(3);
    for (int taker = 0; taker < 3; ++taker) {
        takers.emplace_back([this, taker] {
            const auto own = open_encrypted(open_engine(), key);
            for (int round = 0; round < 50; ++round) {
                block_on(take_next_number(*own, taker));
            }
        });
    }
    takers.clear();
    std::string expected;
    for (int number = 0; number < 150; ++number) {
        expected += fmt::format("{} ", number);
    }
    EXPECT_EQ(scan(Range::with_prefix("n"), Order::Ascending), expected);
}

TEST_F(StoreContract, GrowsWhileItIsRead) {
    put("small", "value");
    const std::jthread reader([&](const std::stop_token& stop) {
        while (!stop.stop_requested()) {
            ASSERT_EQ(get("small"), "value");
        }
    });
    const std::string large(std::size_t{20} << 20U, 'x');
    for (const auto* name : {"a", "b", "c", "d"}) {
        put(name, large);
    }
    EXPECT_TRUE(get("d") == large);
}

TEST_F(StoreContract, RefusesANewerFormatAndAWrongKey) {
    store.reset();
    EXPECT_EQ(refusal_of([&] { open_encrypted(open_engine(), MasterKey::generate()); }),
              "wrong_master_key");
    EXPECT_EQ(refusal_of([&] { initialise(*open_engine(), key); }), "already_exists");
    tamper([](Writer& writer) { writer.put("format", std::to_string(format_version + 1)); });
    EXPECT_EQ(refusal_of([&] { reopen(); }), "store_too_new");
}

TEST_F(StoreContract, TakesThePresentFormatWithItsFirstWrite) {
    const auto stored_format = [&] {
        std::string format;
        tamper([&](Writer& writer) { format = writer.get("format").value(); });
        return format;
    };
    tamper([](Writer& writer) { writer.put("format", "1"); });
    reopen();
    EXPECT_EQ(stored_format(), "1");
    reopen();
    put("a", "b");
    EXPECT_EQ(stored_format(), std::to_string(format_version));
}

TEST_F(StoreContract, NoticesAValueThatWasAlteredOrMoved) {
    put("original", "secret");
    tamper([](Writer& writer) {
        auto stored = writer.get("original").value();
        EXPECT_EQ(stored.find("secret"), std::string::npos);
        writer.put("moved", stored);
        ++stored.at(26);
        writer.put("original", stored);
    });
    reopen();
    EXPECT_EQ(refusal_of([&] { get("moved"); }), "store_failure");
    EXPECT_EQ(refusal_of([&] { get("original"); }), "store_failure");
}

}  // namespace
}  // namespace hisp::store
