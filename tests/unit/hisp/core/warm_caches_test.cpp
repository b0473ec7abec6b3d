/// Each test first takes a message, so that every cache on its way is filled.

#include "hisp/core/audit/change.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/registry/anchors.h"
#include "hisp/core/service/wait_mode.h"
#include "smime/seal.h"
#include "support/refusal.h"
#include "support/scripted_world.h"

namespace hisp::core {
namespace {

class WarmCaches : public test::ScriptedWorld {
protected:
    WarmCaches() { feed.published = {bobs.certificate}; }

    /// Why a message from Bob is refused, or else "taken".
    std::string receive() {
        const auto message = "From: bob@b.test\r\nTo: alice@a.test\r\nMessage-ID: " +
                             MessageId::generate(bob.domain()).bracketed() + "\r\n\r\n";
        const auto sealed = smime::seal(
            message, bobs, services.trust_queries.published_certificates(alice).front());
        try {
            block_on(services.intake.post_message(Caller(), alice, sealed, rest::rest_protocol,
                                                  services.deadline_for(WaitMode::Wait)));
            return "taken";
        } catch (const Error& error) {
            return std::string(error.root_cause().code());
        }
    }

    void warm_up() {
        ASSERT_EQ(receive(), "taken");
        ASSERT_EQ(status_of(send()).message.delivery.state(), mdn::State::Accepted);
    }

    void expect_refusal_both_ways(const std::string& reason) {
        EXPECT_EQ(receive(), reason);
        EXPECT_EQ(test::refusal_of([&] { send(); }), reason);
        EXPECT_EQ(rest.deliveries, 1);
    }
};

TEST_F(WarmCaches, DoNotOutliveARemovedAnchor) {
    warm_up();
    change([&](const Change& made) {
        remove_anchor(made, alice.domain(), authority.certificate.fingerprint());
    });
    expect_refusal_both_ways("certificate_untrusted");
}

TEST_F(WarmCaches, DoNotOutliveAnExpiryByAMoment) {
    clock.advance(bobs.certificate.not_after() - clock.now() - std::chrono::seconds(1));
    warm_up();
    clock.advance(std::chrono::seconds(2));
    expect_refusal_both_ways("certificate_expired");
}

}  // namespace
}  // namespace hisp::core
