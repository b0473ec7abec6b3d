#include <atomic>

#include <gtest/gtest.h>

#include "base/log.h"
#include "certs/issuing.h"
#include "hisp/core/accounts.h"
#include "hisp/core/anchors.h"
#include "hisp/core/credentials.h"
#include "hisp/core/domains.h"
#include "hisp/core/intake.h"
#include "hisp/core/jobs.h"
#include "hisp/core/mailbox.h"
#include "hisp/core/passwords.h"
#include "store/lmdb_store.h"
#include "support/manual_clock.h"
#include "support/refusal.h"
#include "support/temporary_directory.h"

/// What takes hours or days, with a clock that is moved by hand.
namespace hisp::core {
namespace {

using namespace std::chrono_literals;
using std::chrono::days;

class ScriptedTransport final : public Transport {
public:
    std::string describe(const Route& route) override { return route.domain.str(); }

    Task<certs::Certificates> fetch_certificates(const Route& /*route*/,
                                                 const Address& /*address*/) override {
        ++fetches;
        co_return published;
    }

    Task<Handover> send_message(const Route& route, const Address& /*recipient*/,
                                std::string /*sealed*/) override {
        return follow_up(route, route.domain.str());
    }

    Task<Handover> send_status(const Route& route, const mdn::Original& /*original*/,
                               std::string /*sealed*/) override {
        return follow_up(route, route.domain.str());
    }

    Task<Handover> follow_up(const Route& /*route*/, const std::string& /*reference*/) override {
        ++deliveries;
        if (down) {
            throw Error(Reason::PeerUnreachable, "It is down.");
        }
        const Handover handover{.confirmed = true};
        co_return handover;
    }

    certs::Certificates published;
    std::atomic<bool> down = false;
    std::atomic<int> fetches = 0;
    std::atomic<int> deliveries = 0;
};

class OverTime : public testing::Test {
protected:
    OverTime() {
        log::set_threshold(log::Level::Error);
        const auto& domain = alice.domain();
        const auto authority =
            certs::create_authority(domain, certs::Validity::starting(clock.now(), days(99)));
        const auto own = certs::issue_direct(authority, certs::Holder(domain),
                                             certs::Validity::starting(clock.now(), days(99)));
        transport.published = {certs::issue_direct(authority, certs::Holder(bob),
                                                   certs::Validity::starting(clock.now(), days(2)))
                                   .certificate};
        caller.account = {.address = alice, .password_hash = hash_password("right")};
        block_on(store->write([&](store::Writer& writer) {
            const auto change = core.change(writer, caller);
            add_domain(change, domain);
            add_account(change, caller.account.value());
            add_anchor(change, domain, authority.certificate, Direction::Both);
            import_credential(change, certs::Holder(domain), {{own.certificate}, own.key});
        }));
        core.queue.start();
    }

    MessageName send() {
        const auto posted = block_on(post_message(
            core, caller, bob, "From: alice@a.test\r\nTo: bob@b.test\r\n\r\n", Patience::Wait));
        return {bob, posted.message.id};
    }

    /// Moves the clock to the job's next attempt, and waits until that has ended.
    Status after_next_attempt(const MessageName& name) {
        const auto job = block_on(read_status(core, caller, name)).job.value();
        clock.advance(job.due - clock.now());
        for (;; clock.advance(1ms), std::this_thread::sleep_for(20us)) {
            auto status = block_on(read_status(core, caller, name));
            if (!status.job || (status.job->attempts > job.attempts && !status.job->leased)) {
                return status;
            }
        }
    }

    std::string log_in(const std::string& password, std::string_view client = "127.0.0.1") {
        const Login login{PasswordLogin{alice.str(), password},
                          net::IpAddress::try_parse(client).value()};
        return test::refusal_of([&] { block_on(core.authenticator.authenticate(login)); });
    }

    const Address alice = Address::parse("alice@a.test");
    const Address bob = Address::parse("bob@b.test");
    Caller caller;
    test::TemporaryDirectory directory;
    std::unique_ptr<store::Store> store = store::open_lmdb(directory.path());
    test::ManualClock clock;
    ThreadPool workers{2};
    ScriptedTransport transport;
    Core core{*store, clock, workers, transport, Settings()};
};

TEST(RetryDelay, DoublesUpToTheLongest) {
    const RetryPolicy policy;
    EXPECT_EQ(retry_delay(policy, 1, 0), 30s);
    EXPECT_EQ(retry_delay(policy, 3, 0), 2min);
    EXPECT_EQ(retry_delay(policy, 3, 1), 90s);
    EXPECT_EQ(retry_delay(policy, 1'000'000, 0), 15min);
}

TEST_F(OverTime, AMessageIsTriedForADayAndThenFails) {
    transport.down = true;
    const auto name = send();
    auto status = block_on(read_status(core, caller, name));
    while (status.job) {
        ASSERT_EQ(status.message.delivery.state(), mdn::State::Queued);
        status = after_next_attempt(name);
    }
    EXPECT_EQ(status.message.delivery.failure.value().reason, Reason::GaveUp);
    EXPECT_EQ(std::chrono::floor<std::chrono::hours>(status.message.delivery.updated() -
                                                     status.message.created()),
              24h);
    // Every 15 minutes, less up to a quarter, after the first few.
    EXPECT_GE(transport.deliveries, 96);
    EXPECT_LE(transport.deliveries, 135);
    EXPECT_EQ(store->read(&count_jobs), 0);
}

TEST_F(OverTime, AFeedIsRememberedForAWhileButNoLongerThanItsCertificateLasts) {
    send();
    clock.advance(Discovery::remember_for - 1s);
    send();
    EXPECT_EQ(transport.fetches, 1);
    clock.advance(transport.published.at(0).not_after() - clock.now() - 1min);
    send();
    EXPECT_EQ(transport.fetches, 2);
    clock.advance(2min);
    EXPECT_EQ(test::refusal_of([&] { send(); }), "certificate_expired");
    EXPECT_EQ(transport.deliveries, 3);
}

TEST_F(OverTime, TheThrottleForgivesOneFailureEachIntervalAndSeesASubnetAsOneClient) {
    for (int guess = 0; guess < 10; ++guess) {
        ASSERT_EQ(log_in("wrong", fmt::format("2001:db8::{}", guess)), "login_failed");
    }
    EXPECT_EQ(log_in("right", "2001:db8::ff"), "throttled");
    EXPECT_EQ(log_in("right", "2001:db8:0:1::"), "none");
    clock.advance(Authenticator::retry_interval);
    EXPECT_EQ(log_in("right", "2001:db8::"), "none");
    EXPECT_EQ(log_in("wrong", "2001:db8::"), "login_failed");
    EXPECT_EQ(log_in("wrong", "2001:db8::"), "throttled");
}

}  // namespace
}  // namespace hisp::core
