#include "hisp/core/retention.h"

#include "support/scripted_world.h"

namespace hisp::core {
namespace {

using std::chrono::days;

class Retention : public test::ScriptedWorld {
protected:
    Retention() { feed.published = {bobs.certificate}; }

    bool has_body_after(Duration pause, const MessageName& name) {
        clock.advance(pause);
        change([&](const Change& made) { discard_old_messages(made, alice); });
        return store->read([&](store::Reader& reader) {
            return reader.get("body/" + find_message(reader, name).value().serial).has_value();
        });
    }

    void keep_for(Duration time) {
        change([&](const Change& made) { set_retention(made, alice.domain(), time); });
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
    keep_for(std::chrono::seconds(1));
    rest.down = true;
    EXPECT_TRUE(has_body_after(std::chrono::seconds(5), send()));
}

}  // namespace
}  // namespace hisp::core
