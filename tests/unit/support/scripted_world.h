#pragma once

#include <atomic>
#include <thread>

#include <gtest/gtest.h>

#include "base/log.h"
#include "certs/issuing.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/anchors.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/service/intake.h"
#include "hisp/core/service/mailbox.h"
#include "mdn/direct_notice.h"
#include "store/lmdb_store.h"
#include "support/manual_clock.h"
#include "support/temporary_directory.h"

namespace hisp::test {

class ScriptedTransport final : public core::Transport {
public:
    explicit ScriptedTransport(core::Handover handover) : handover_(std::move(handover)) {}

    Task<std::string> describe(const core::Route& route) override { co_return route.domain.str(); }

    std::string write_status(const mdn::Original& original, const mdn::Delivery& delivery,
                             Time written) override {
        return mdn::write_direct_notice(original, {delivery.state()}, written);
    }

    Task<core::Handover> send_message(const core::Route& /*route*/,
                                      const core::Message& /*message*/,
                                      Source& /*sealed*/) override {
        return deliver();
    }

    Task<core::Handover> send_status(const core::Route& /*route*/,
                                     const mdn::Original& /*original*/,
                                     std::string /*sealed*/) override {
        return deliver();
    }

    Task<core::Handover> follow_up(const core::Route& /*route*/,
                                   const std::string& /*reference*/) override {
        return deliver();
    }

    std::atomic<bool> down = false;
    std::atomic<int> deliveries = 0;

private:
    Task<core::Handover> deliver() {
        ++deliveries;
        if (down) {
            throw Error(Reason::PeerUnreachable, "It is down.");
        }
        co_return handover_;
    }

    core::Handover handover_;
};

class ScriptedDirectory final : public core::Directory {
public:
    Task<core::LookupResult> look_up(const core::Route& /*route*/, const certs::Holder& /*holder*/,
                                     std::size_t /*source*/) override {
        ++fetches;
        core::LookupResult lookup{.certificates = published, .ttl = ttl};
        co_return lookup;
    }

    certs::Certificates published;
    Duration ttl = std::chrono::minutes(15);
    std::atomic<int> fetches = 0;
};

/// Every download gives `content`, or fails if there is none.
class ScriptedWeb final : public core::Fetcher {
public:
    Task<std::string> fetch(const core::Download& /*download*/) override {
        ++fetches;
        if (content.empty()) {
            throw Error(Reason::PeerUnreachable, "It is down.");
        }
        co_return content;
    }

    std::string content;
    std::atomic<int> fetches = 0;
};

/// A core that hosts alice, with a clock that is moved by hand and a network that is scripted.
class ScriptedWorld : public testing::Test {
protected:
    ScriptedWorld() {
        log::configure(log::Level::Error, log::Format::Text);
        const auto& domain = alice.domain();
        const auto own = certs::issue_direct(authority, certs::Holder(domain), for_days(99));
        caller.account = {.address = alice};
        change([&](const core::Change& made) {
            core::add_domain(made, domain);
            core::add_account(made, caller.account.value());
            core::add_anchor(made, domain, authority.certificate, core::Direction::Both);
            core::import_credential(made, certs::Holder(domain), {{own.certificate}, own.key});
        });
        core.queue.start();
    }

    certs::Validity for_days(int days) const {
        return certs::Validity::starting(clock.now(), std::chrono::days(days));
    }

    void change(const std::function<void(const core::Change&)>& work) {
        block_on(store->write([&](store::Writer& writer) { work(core.change(writer, caller)); }));
    }

    core::MessageName send(const std::string& fields = "") {
        const auto deadline = deadline_for(core, core::WaitMode::Wait);
        auto posted = block_on(core::post_message(
            core, caller, bob, fields + "From: alice@a.test\r\nTo: bob@b.test\r\n\r\n", deadline));
        block_on(core::await_answer(core, posted, deadline));
        return {bob, posted.message.id};
    }

    core::Status status_of(const core::MessageName& name) {
        return block_on(core::read_status(core, caller, name));
    }

    /// Lets time creep on, so that sleeping loops wake.
    void creep_until(const std::function<bool()>& condition) {
        while (!condition()) {
            clock.advance(Duration(1));
            std::this_thread::sleep_for(std::chrono::microseconds(20));
        }
    }

    const Address alice = Address::parse("alice@a.test");
    const Address bob = Address::parse("bob@b.test");
    ManualClock clock;
    const certs::Identity authority = certs::create_authority(alice.domain(), for_days(99));
    const certs::Identity bobs = certs::issue_direct(authority, certs::Holder(bob), for_days(20));
    core::Caller caller;
    TemporaryDirectory directory;
    std::unique_ptr<store::Store> store = store::open_lmdb(directory.path());
    ThreadPool workers{2};
    ScriptedTransport rest{{.confirmed = true}};
    ScriptedTransport smtp{{.notice_due = true}};
    ScriptedDirectory dns;
    ScriptedDirectory ldap;
    ScriptedDirectory feed;
    ScriptedWeb web;
    core::Core core{*store, clock, workers, {rest, smtp, dns, ldap, feed, web}, core::Settings()};
};

}  // namespace hisp::test
