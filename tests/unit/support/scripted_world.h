#pragma once

#include <atomic>
#include <thread>

#include <gtest/gtest.h>

#include "base/log.h"
#include "certs/issuing.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/outbound/transport.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/registry/anchors.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/fetcher.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/core.h"
#include "hisp/core/service/mailboxes.h"
#include "hisp/core/service/services.h"
#include "hisp/core/service/wait_mode.h"
#include "hisp/core/trust/protocol.h"
#include "hisp/doors/rest/transport.h"
#include "hisp/doors/smtp/transport.h"
#include "mdn/direct_notice.h"
#include "store/lmdb_store.h"
#include "store/store.h"
#include "support/manual_clock.h"
#include "support/temporary_directory.h"

namespace hisp::test {

class ScriptedTransport final : public core::Transport {
public:
    ScriptedTransport(const core::Protocol& protocol, core::Handover handover,
                      std::vector<core::CertificateSource> sources)
        : protocol_(protocol), handover_(std::move(handover)), sources_(std::move(sources)) {}

    const core::Protocol& protocol() const override { return protocol_; }
    std::vector<core::CertificateSource> certificate_sources() override { return sources_; }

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

    const core::Protocol& protocol_;
    core::Handover handover_;
    std::vector<core::CertificateSource> sources_;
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
        core.services.extensions.add_transport(rest);
        core.services.extensions.add_transport(smtp);
        core.queue.start();
    }

    certs::Validity for_days(int days) const {
        return certs::Validity::starting(clock.now(), std::chrono::days(days));
    }

    void change(const std::function<void(const core::Change&)>& work) {
        block_on(
            store->write([&](store::Writer& writer) { work(caller.change_in(writer, clock)); }));
    }

    core::MessageName send(const std::string& fields = "") {
        const auto deadline = services.deadline_for(core::WaitMode::Wait);
        auto posted = block_on(services.intake.post_message(
            caller, bob, fields + "From: alice@a.test\r\nTo: bob@b.test\r\n\r\n",
            rest::rest_protocol, deadline));
        block_on(services.intake.await_answer(posted, deadline));
        return {bob, posted.message.id};
    }

    core::Status status_of(const core::MessageName& name) {
        return block_on(services.mailboxes.read_status(caller, name));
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
    ScriptedDirectory dns;
    ScriptedDirectory ldap;
    ScriptedDirectory feed;
    ScriptedWeb web;
    using Lookup = core::CertificateSource::Lookup;
    ScriptedTransport rest{rest::rest_protocol, {.confirmed = true}, {{&feed, Lookup::AtTheRoute}}};
    ScriptedTransport smtp{smtp::smtp_protocol,
                           {.notice_due = true},
                           {{&dns, Lookup::Address},
                            {&dns, Lookup::Domain},
                            {&ldap, Lookup::Address},
                            {&ldap, Lookup::Domain}}};
    core::Core core{*store, clock, workers, web, core::Settings()};
    core::Services& services = core.services;
};

}  // namespace hisp::test
