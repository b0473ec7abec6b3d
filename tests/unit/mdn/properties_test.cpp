#include <algorithm>

#include "mdn/delivery.h"
#include "support/property.h"

namespace hisp::mdn {
namespace {

TEST(DeliveryProperty, StatesNeverGoBackUnderAnyNoticesAtAnyTimes) {
    test::expect_property([] {
        const auto states = rc::gen::element(State::Queued, State::Sent, State::Accepted,
                                             State::Delivered, State::Read, State::Failed);
        Delivery delivery;
        for (const auto state : *rc::gen::container<std::vector<State>>(states)) {
            const auto before = delivery;
            delivery.apply({state}, Time(Duration(*rc::gen::inRange(0, 1000))));
            RC_ASSERT(delivery.state() ==
                      (before.is_final() ? before.state() : std::max(state, before.state())));
        }
        RC_ASSERT(std::ranges::is_sorted(delivery.history, {}, &Step::state));
        RC_ASSERT(std::ranges::is_sorted(delivery.history, {}, &Step::at));
        RC_ASSERT(delivery.history.size() <= 5U && delivery.late_notices.size() <= 6U);
    });
}

}  // namespace
}  // namespace hisp::mdn
