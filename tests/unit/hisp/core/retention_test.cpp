

#include "hisp/core/mailstore/retention.h"

#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/queue/timekeeping.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/domains.h"
#include "store/store.h"
#include "support/scripted_world.h"

namespace hisp::core {
namespace {

using namespace std::chrono_literals;
using std::chrono::days;
using std::chrono::years;

class Retention : public test::ScriptedWorld {
protected:
    Retention() { feed.published = {bobs.certificate}; }

    bool has_body_after(Duration pause, const MessageName& name) {
        clock.advance(pause);
        const std::function<bool()> is_stopped = [] { return false; };
        block_on(RetentionSweeper(*store, clock, 30min).run_once(is_stopped));
        return store->read([&](store::Reader& reader) {
            return reader.get("body/" + find_message(reader, name).value().serial).has_value();
        });
    }

    void keep_for(std::optional<Duration> time) {
        change([&](const Change& made) { set_retention(made, alice.domain(), time, {}); });
    }
};

TEST_F(Retention, IsForEverUnlessSet) {
    EXPECT_TRUE(has_body_after(days(10), send()));
}

TEST_F(Retention, ErasesTheBodyWhenItsTimeIsOver) {
    keep_for(days(7));
    const auto name = send();
    EXPECT_TRUE(has_body_after(days(6), name));
    EXPECT_FALSE(has_body_after(days(2), name));
}

TEST_F(Retention, SparesWhatIsStillOnItsWay) {
    keep_for(1s);
    rest.down = true;
    EXPECT_TRUE(has_body_after(1h, send()));
}

TEST_F(Retention, CanBeTakenBackDuringItsPause) {
    const auto name = send();
    clock.advance(days(1));
    keep_for(365s);
    EXPECT_TRUE(has_body_after(29min, name));
    keep_for(days(365));
    EXPECT_TRUE(has_body_after(days(1), name));
}

TEST_F(Retention, IsNotPutOffBySettingItAgain) {
    const auto name = send();
    keep_for(1s);
    EXPECT_TRUE(has_body_after(29min, name));
    keep_for(1s);
    EXPECT_FALSE(has_body_after(1min, name));
}

TEST_F(Retention, GoesOnAfterItsDomainIsRemoved) {
    keep_for(days(7));
    const auto name = send();
    change([&](const Change& made) {
        remove_account(made, alice);
        remove_domain(made, alice.domain());
    });
    EXPECT_TRUE(has_body_after(days(6), name));
    EXPECT_FALSE(has_body_after(days(2), name));
}

TEST_F(Retention, BelievesAJumpOfTheClockOnlyAfterADay) {
    keep_for(days(365));
    const auto name = send();
    clock.jump(years(8));
    EXPECT_TRUE(has_body_after(0s, name));
    EXPECT_TRUE(has_body_after(23h, name));
    EXPECT_FALSE(has_body_after(1h, name));
}

TEST_F(Retention, SparesWhatCameWhileTheClockWasBehind) {
    keep_for(1h);
    clock.advance(days(1));
    clock.read();
    clock.jump(-3h);
    clock.read();
    clock.advance(10min);
    const auto name = send();
    clock.jump(3h);
    EXPECT_TRUE(has_body_after(30min, name));
    EXPECT_FALSE(has_body_after(40min, name));
}

TEST_F(Retention, AJumpThatWasMadeWhileNoServerRanIsNoticed) {
    block_on(Timekeeper(*store, clock).run_once());
    test::ManualClock later;
    later.advance(years(8));
    store->read([&](store::Reader& reader) { resume_clock_watch(reader, later); });
    EXPECT_EQ(later.read().cautious(), clock.now());
}

}  // namespace
}  // namespace hisp::core
