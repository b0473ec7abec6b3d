#include "hisp/notify/broker.h"

#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/records.h"
#include "hisp/notify/layout.h"
#include "hisp/notify/publishing.h"
#include "hisp/notify/subscriptions.h"
#include "store/store.h"
#include "support/scripted_world.h"

namespace hisp::notify {
namespace {

using std::chrono::days;

class Subscriptions : public test::ScriptedWorld {
protected:
    Subscriptions() {
        core.queue.stop(Duration::zero());
        change([&](const core::Change& made) {
            auto account = core::require_account(made.writer, alice);
            account.roles = {core::Role::Publisher, core::Role::Subscriber};
            core::update_account(made, account, "roles");
            insert_subscription(made,
                                {.id = "1",
                                 .owner = alice,
                                 .owner_since = account.created,
                                 .consumer = "mailto:bob@b.test",
                                 .filter = {.patient = "p"},
                                 .ends = made.now + days(30)},
                                {});
            caller.account = account;
        });
    }

    /// Gives the number of notifications so far.
    std::size_t publish_as(const std::string& fingerprint) {
        const Publication publication{{{.patient = "p"}}, fingerprint};
        block_on(broker.publish(caller, publication, {}));
        return store->read(&core::count_jobs);
    }

    net::EventLoop loop;
    std::unique_ptr<net::Resolver> resolver =
        net::make_dns_resolver(loop, {net::Endpoint::try_parse("127.0.0.1:9").value()});
    net::Dialer dialer{loop, *resolver};
    net::HttpClient client{dialer};
    net::TlsClients tls;
    CallbackClient callbacks{*store, dialer, client, tls, {}};
    Broker broker{*store, services, callbacks};
};

TEST_F(Subscriptions, KnowsARepeatForAWeekAndThenForgetsIt) {
    EXPECT_EQ(publish_as("a"), 1U);
    clock.advance(days(7));
    block_on(broker.expire());
    EXPECT_EQ(publish_as("a"), 1U);
    clock.advance(days(14));
    block_on(broker.expire());
    EXPECT_FALSE(store->read([](store::Reader& reader) {
        return layout::publications
            .keys(reader, layout::publications.range(), store::Order::Ascending, 1)
            .size();
    }));
}

TEST_F(Subscriptions, NotifiesNothingAfterTheEndEvenBeforeItIsSweptUp) {
    clock.advance(days(30) - Duration(1));
    EXPECT_EQ(publish_as(""), 1U);
    clock.advance(Duration(1));
    EXPECT_EQ(publish_as(""), 1U);
    block_on(broker.expire());
    EXPECT_EQ(publish_as(""), 2U);
}

TEST_F(Subscriptions, GivesNothingToALaterHolderOfTheAddress) {
    clock.advance(days(1));
    change([&](const core::Change& made) {
        core::remove_account(made, alice);
        core::add_account(made, caller.account.value());
    });
    EXPECT_EQ(publish_as(""), 0U);
}

}  // namespace
}  // namespace hisp::notify
