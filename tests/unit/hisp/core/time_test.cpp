/// What takes hours or days, with a clock that is moved by hand.

#include <openssl/pkcs7.h>

#include "base/openssl.h"
#include "certs/checks.h"
#include "certs/stack.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/auth/login.h"
#include "hisp/core/auth/passwords.h"
#include "hisp/core/mailstore/boxes.h"
#include "hisp/core/mailstore/notice_timeouts.h"
#include "hisp/core/mailstore/pages.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/queue/timekeeping.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/bundles.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/mailboxes.h"
#include "hisp/core/trust/discovery.h"
#include "hisp/core/trust/expiry.h"
#include "smime/seal.h"
#include "store/store.h"
#include "support/refusal.h"
#include "support/scripted_world.h"

namespace hisp::core {
namespace {

using namespace std::chrono_literals;
using mdn::State;
using std::chrono::days;

class OverTime : public test::ScriptedWorld {
protected:
    /// Moves the clock to the job's next attempt, and waits until that has ended.
    Status after_next_attempt(const MessageName& name) {
        const auto job = status_of(name).job.value();
        clock.advance(job.due - clock.now());
        creep_until([&] {
            const auto now = status_of(name).job;
            return !now || (now->attempts > job.attempts && !now->leased);
        });
        return status_of(name);
    }

    std::string log_in(const std::string& password, std::string_view client = "127.0.0.1") {
        const Login login{PasswordLogin{alice.str(), password},
                          net::IpAddress::try_parse(client).value()};
        return test::refusal_of([&] { block_on(core.authenticator.authenticate(login)); });
    }
};

class OverSmtp : public test::ScriptedWorld {
protected:
    OverSmtp() { dns.published = {bobs.certificate}; }

    void notify(const MessageName& name, State state) {
        const auto sealed =
            smime::seal(mdn::write_direct_notice({name.id, alice, bob}, {state}, clock.now()), bobs,
                        services.trust_queries.published_certificates(alice).at(0));
        block_on(services.intake.receive_mail(Caller(), {alice}, sealed, smtp::smtp_protocol));
    }

    /// With a server that listens all the while.
    void let_pass(Duration length) {
        for (block_on(timer.run_once()); length > 0s; length -= NoticeTimer::longest_look) {
            clock.advance(NoticeTimer::longest_look);
            block_on(timer.run_once());
        }
    }

    State state_of(const MessageName& name) { return status_of(name).message.delivery.state(); }

    std::size_t notices() {
        return block_on(services.mailboxes.list(caller, alice, {Box::Inbox})).messages.size();
    }

    NoticeTimer timer{*store, clock, core.settings.notice_timeout};
};

TEST_F(OverSmtp, TheWaitStandsStillWhileTheClockPutsNotificationsOff) {
    const auto name = send();
    const auto sealed =
        smime::seal(mdn::write_direct_notice({name.id, alice, bob}, {State::Accepted}, clock.now()),
                    bobs, services.trust_queries.published_certificates(alice).at(0));
    clock.jump(std::chrono::years(80));
    EXPECT_EQ(
        test::refusal_of([&] {
            block_on(services.intake.receive_mail(Caller(), {alice}, sealed, smtp::smtp_protocol));
        }),
        "clock_in_doubt");
    let_pass(2h);
    clock.jump(-std::chrono::years(80));
    notify(name, State::Accepted);
    EXPECT_EQ(state_of(name), State::Accepted);
}

TEST_F(OverTime, ARefusalByAClockThatHasBeenPutRightSinceMayPass) {
    const auto& certificate = bobs.certificate;
    for (const auto wrong : {certificate.not_after() + 1h, certificate.not_before() - 1h}) {
        const auto refusal = certs::check_dates(certificate, wrong).value();
        EXPECT_EQ(unless_clock_is_in_doubt(refusal, clock).code(), "clock_in_doubt");
    }
    clock.advance(certificate.not_after() + 1h - clock.now());
    const auto refusal = certs::check_dates(certificate, clock.now()).value();
    EXPECT_EQ(unless_clock_is_in_doubt(refusal, clock).code(), "certificate_expired");
}

TEST(RetryDelay, DoublesUpToTheLongest) {
    const RetryPolicy policy;
    EXPECT_EQ(retry_delay(policy, 1, 0), 30s);
    EXPECT_EQ(retry_delay(policy, 3, 0), 2min);
    EXPECT_EQ(retry_delay(policy, 3, 1), 90s);
    EXPECT_EQ(retry_delay(policy, 1'000'000, 0), 15min);
}

TEST_F(OverTime, AMessageIsTriedForADayAndThenFails) {
    feed.published = {bobs.certificate};
    rest.down = true;
    const auto name = send();
    auto status = status_of(name);
    while (status.job) {
        ASSERT_EQ(status.message.delivery.state(), State::Queued);
        status = after_next_attempt(name);
    }
    EXPECT_EQ(status.message.delivery.failure.value().reason, Reason::GaveUp);
    EXPECT_EQ(std::chrono::floor<std::chrono::hours>(status.message.delivery.updated() -
                                                     status.message.created()),
              24h);
    // Every 15 minutes, less up to a quarter, after the first few.
    EXPECT_GE(rest.deliveries, 96);
    EXPECT_LE(rest.deliveries, 135);
    EXPECT_EQ(store->read(&count_jobs), 0);
}

TEST_F(OverTime, WhatIsFoundIsRememberedForItsTtlButNoLongerThanItsCertificateLasts) {
    dns.published = {bobs.certificate};
    dns.ttl = 40min;
    send();
    clock.advance(dns.ttl - 1s);
    send();
    EXPECT_EQ(dns.fetches, 1);
    clock.advance(1s);
    send();
    EXPECT_EQ(dns.fetches, 2);
    clock.advance(bobs.certificate.not_after() - clock.now() - 1min);
    send();
    clock.advance(2min);
    EXPECT_EQ(test::refusal_of([&] { send(); }), "certificate_expired");
    EXPECT_EQ(smtp.deliveries, 4);
    EXPECT_EQ(feed.fetches, 0);
}

TEST_F(OverTime, ADomainThatBeginsToPublishInTheDnsIsReachedBySmtpWithinMinutes) {
    feed.published = {bobs.certificate};
    dns.ttl = days(1);
    send();
    dns.published = feed.published;
    send();
    EXPECT_EQ(rest.deliveries, 2);
    clock.advance(Discovery::longest_ttl_of_nothing);
    send();
    EXPECT_EQ(smtp.deliveries, 1);
}

TEST_F(OverTime, TheThrottleForgivesOneFailureEachIntervalAndSeesASubnetAsOneClient) {
    const Account account{.address = alice, .password_hash = hash_password("right")};
    change([&](const Change& made) { update_account(made, account, "password"); });
    for (int guess = 0; guess < 10; ++guess) {
        ASSERT_EQ(log_in("wrong", fmt::format("2001:db8::{}", guess)), "login_failed");
    }
    EXPECT_EQ(log_in("right", "2001:db8::ff"), "throttled");
    EXPECT_EQ(log_in("right", "2001:db8:0:1::"), "none");
    clock.advance(login_retry_interval);
    EXPECT_EQ(log_in("right", "2001:db8::"), "none");
    EXPECT_EQ(log_in("wrong", "2001:db8::"), "login_failed");
    EXPECT_EQ(log_in("wrong", "2001:db8::"), "throttled");
}

TEST_F(OverTime, TheThrottleIgnoresTheWallClock) {
    const Account account{.address = alice, .password_hash = hash_password("right")};
    change([&](const Change& made) { update_account(made, account, "password"); });
    ASSERT_EQ(log_in("wrong"), "login_failed");
    clock.jump(-6min);
    EXPECT_EQ(log_in("right"), "none");
    while (log_in("wrong") != "throttled") {
    }
    clock.jump(1h);
    EXPECT_EQ(log_in("right"), "throttled");
}

TEST_F(OverTime, AJumpOfTheClockNeitherEndsNorStrandsAQueuedMessage) {
    feed.published = {bobs.certificate};
    rest.down = true;
    const auto name = send();
    clock.jump(days(3000));
    creep_until([&] {
        const auto job = status_of(name).job;
        return !job || (job->attempts > 1 && !job->leased);
    });
    ASSERT_TRUE(status_of(name).job);
    rest.down = false;
    clock.jump(-days(3000));
    creep_until([&] { return !status_of(name).job; });
    const auto delivery = status_of(name).message.delivery;
    EXPECT_EQ(delivery.state(), State::Accepted);
    EXPECT_LE(delivery.updated(), clock.now());
}

TEST_F(OverTime, AWarningComesThirtyDaysBeforeAnExpiry) {
    const auto warnings = [&] {
        return store->read(
            [&](store::Reader& reader) { return expiry_warnings(reader, clock.now()); });
    };
    clock.advance(authority.certificate.not_after() - clock.now() - days(30) - 1s);
    EXPECT_TRUE(warnings().empty());
    clock.advance(1s);
    EXPECT_EQ(warnings().size(), 2);
}

TEST_F(OverTime, ABundleIsRefreshedDailyAndHourlyAfterAFailure) {
    const Bundle bundle{.domain = alice.domain(), .url = "https://trust.test/all.p7b"};
    const auto stored = [&] {
        return store->read([](store::Reader& reader) { return list_bundles(reader, {}).at(0); });
    };
    const auto anchors = [&] {
        return store->read(
            [&](store::Reader& reader) { return anchors_in(reader, bundle).size(); });
    };
    change([&](const Change& made) { add_bundle(made, bundle, {bobs.certificate}); });
    const auto added = stored().attempted;
    core.start_maintenance();

    clock.advance(24h - 3s);
    creep_until([&] { return !stored().last_error.empty(); });
    const auto failed = stored().attempted;
    EXPECT_GE(failed - added, 24h);
    EXPECT_EQ(anchors(), 1);

    const certs::Certificates both{authority.certificate, bobs.certificate};
    const Handle<PKCS7, PKCS7_free> list(
        PKCS7_sign(nullptr, nullptr, certs::to_stack(both).get(), nullptr, PKCS7_PARTIAL));
    web.content = to_der(list.get(), i2d_PKCS7);
    clock.advance(1h - 3s);
    creep_until([&] { return stored().last_error.empty(); });
    EXPECT_GE(stored().attempted - failed, 1h);
    EXPECT_EQ(anchors(), 2);
    EXPECT_EQ(web.fetches, 2);
}

TEST_F(OverSmtp, SilenceFailsAMessageAfterAnHourAndLaterThereIsNoSecondNotice) {
    const auto name = send();
    let_pass(59min);
    EXPECT_EQ(state_of(name), State::Sent);
    EXPECT_EQ(notices(), 0);
    let_pass(1min + 12s);
    EXPECT_EQ(status_of(name).message.delivery.failure.value().reason, Reason::NoNotification);
    EXPECT_EQ(notices(), 1);

    let_pass(61min);
    notify(name, State::Failed);
    notify(name, State::Accepted);
    let_pass(61min);
    EXPECT_EQ(state_of(name), State::Failed);
    EXPECT_EQ(notices(), 1);
    EXPECT_EQ(smtp.deliveries, 1);
}

TEST_F(OverSmtp, TimeInWhichNoServerListensDoesNotCountAndTheRestAddsUp) {
    const auto name = send();
    let_pass(40min);
    clock.advance(days(2));
    clock.jump(days(1));
    let_pass(19min);
    EXPECT_EQ(state_of(name), State::Sent);
    let_pass(2min);
    EXPECT_EQ(state_of(name), State::Failed);
}

TEST_F(OverSmtp, ProcessedEndsTheWaitUnlessFinalDeliveryWasAskedFor) {
    const auto request = mdn::final_delivery_request(alice);
    const auto plain = send();
    const auto unconfirmed = send(request);
    const auto confirmed = send(request);
    for (const auto& name : {plain, unconfirmed, confirmed}) {
        notify(name, State::Accepted);
    }
    notify(confirmed, State::Delivered);
    let_pass(61min);
    EXPECT_EQ(state_of(plain), State::Accepted);
    EXPECT_EQ(state_of(unconfirmed), State::Failed);
    EXPECT_EQ(state_of(confirmed), State::Delivered);
    EXPECT_EQ(notices(), 1);
}

TEST_F(OverSmtp, AReportThatAUserSendsAwaitsNoAnswer) {
    const auto name =
        send("Content-Type: multipart/report; report-type=disposition-notification\r\n");
    let_pass(61min);
    EXPECT_EQ(state_of(name), State::Sent);
}

}  // namespace
}  // namespace hisp::core
