
#include "hisp/core/audit/change.h"
#include "hisp/core/auth/login.h"
#include "hisp/core/auth/totp.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/service/logins.h"
#include "support/refusal.h"
#include "support/scripted_world.h"

namespace hisp::core {
namespace {

using namespace std::chrono_literals;

// RFC 6238 Appendix B, SHA-1, the last six digits.
TEST(Totp, AgreesWithTheStandardAndAllowsOneStepOfDrift) {
    constexpr std::string_view secret = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
    for (const auto& [time, code] :
         {std::pair(59s, "287082"), std::pair(1111111109s, "081804"),
          std::pair(1234567890s, "005 924"), std::pair(20000000000s, "353130")}) {
        for (const auto drift : {-30s, 0s, 30s}) {
            EXPECT_EQ(totp_step_of(code, secret, Time(time + drift)), time / 30s) << code;
        }
        EXPECT_EQ(totp_step_of(code, secret, Time(time + 60s)), std::nullopt) << code;
    }
    EXPECT_EQ(totp_step_of("", secret, Time(59s)), std::nullopt);
}

class Sessions : public test::ScriptedWorld {
protected:
    Sessions() {
        const std::string password = "correct horse";
        auto account = caller.account.value();
        account.password_hash = block_on(services.logins.hash_new_password(password));
        change([&](const Change& made) { update_account(made, account, "password set"); });
        const Login login{PasswordLogin{alice.str(), password},
                          net::IpAddress::try_parse("127.0.0.1").value()};
        secret = block_on(services.logins.sign_in(login, "")).secret;
    }

    bool lives_after(Duration pause, Activity activity) {
        clock.advance(pause);
        try {
            return block_on(services.logins.resume_session(secret, "", activity)).address == alice;
        } catch (const Error&) {
            return false;
        }
    }

    std::string secret;
};

TEST_F(Sessions, EndAfterAQuarterOfAnHourWithoutTheUser) {
    EXPECT_TRUE(lives_after(14min, Activity::ByUser));
    EXPECT_TRUE(lives_after(14min, Activity::InBackground));
    EXPECT_FALSE(lives_after(1min, Activity::ByUser));
}

TEST_F(Sessions, EndAfterTwelveHoursOfWork) {
    for (auto age = 10min; age < 12h; age += 10min) {
        ASSERT_TRUE(lives_after(10min, Activity::ByUser));
    }
    EXPECT_FALSE(lives_after(10min, Activity::ByUser));
}

}  // namespace
}  // namespace hisp::core
