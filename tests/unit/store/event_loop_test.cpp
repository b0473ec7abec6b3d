#include "net/event_loop.h"

#include <gtest/gtest.h>

#include "store/lmdb_store.h"
#include "support/temporary_directory.h"

namespace hisp::store {
namespace {

TEST(StoreOnTheEventLoop, IsAnAssertionFailure) {
    const test::TemporaryDirectory directory;
    const auto store = open_lmdb(directory.path());
    const auto read = [&] { store->read([](Reader& reader) { reader.get("key"); }); };
    const auto put = [](Writer& writer) { writer.put("key", "value"); };
    net::EventLoop loop;
    EXPECT_THROW(loop.call(read), std::logic_error);
    EXPECT_THROW(block_on(run_on(loop, store->write(put))), std::logic_error);
    EXPECT_NO_THROW(read());
}

}  // namespace
}  // namespace hisp::store
