#include <algorithm>
#include <array>

#include <gtest/gtest.h>

#include "mdn/rest_status.h"

namespace hisp::mdn {
namespace {

Outcome outcome_of(const std::string& fields) {
    return read_report(
               "Content-Type: multipart/report; boundary=b\n\n--b\nContent-Type: "
               "Message/Disposition-Notification\n\n" +
               fields + "\n--b--")
        .outcomes.at(0);
}

TEST(Delivery, NeverGoesBackInAnyOrderOfNotices) {
    std::array order{State::Queued,    State::Sent, State::Accepted,
                     State::Delivered, State::Read, State::Failed};
    do {
        Delivery delivery;
        for (const auto state : order) {
            const auto before = delivery;
            const bool moved = delivery.apply({state}, Time());
            ASSERT_EQ(moved, before.history.empty() ||
                                 (state > before.state() && before.state() < State::Read));
            ASSERT_EQ(delivery.state(), moved ? state : before.state());
        }
        ASSERT_EQ(delivery.state(),
                  *std::ranges::find_if(order, [](State state) { return state >= State::Read; }));
        ASSERT_EQ(delivery.history.size() + delivery.late_notices.size(), order.size());
        ASSERT_EQ(delivery.failure.has_value(), delivery.state() == State::Failed);
    } while (std::ranges::next_permutation(order).found);
}

TEST(Delivery, HistoryStaysInOrderWhenTheClockIsSetBack) {
    Delivery delivery;
    delivery.apply({State::Queued}, Time(Duration(5)));
    delivery.apply({State::Read}, Time(Duration(1)));
    EXPECT_EQ(delivery.updated(), Time(Duration(5)));
}

TEST(Delivery, AStepThatWasDatedByAWrongClockDoesNotDateTheNext) {
    Delivery delivery;
    delivery.apply({State::Queued}, Time(std::chrono::days(365)));
    delivery.apply({State::Read}, Time(Duration(1)));
    EXPECT_EQ(delivery.updated(), Time(Duration(1)));
}

TEST(Reports, AreReadLiberally) {
    for (const auto& [fields, state] : {
             std::pair("DISPOSITION : a/b ;\n Displayed (seen)", State::Read),
             {"Disposition: a/b;dispatched", State::Sent},
             {"Disposition: a/b;dispatched\nx-direct-final-destination-delivery:",
              State::Delivered},
             {"Disposition: a/b; processed / x-mine, Error", State::Failed},
             {"Disposition: a/b; error", State::Failed},
             {"Disposition: processed", State::Accepted},
         }) {
        EXPECT_EQ(rest_notice(outcome_of(fields)).state, state) << fields;
    }
    for (const std::string recipient : {"rfc822; <Bob@B.test>", "RFC822;Bob <bob@b.test>",
                                        "rfc822; Okafor, Bob <bob@b.test>", "bob@b.test"}) {
        EXPECT_EQ(outcome_of("Disposition: processed\nFinal-Recipient: " + recipient).recipients,
                  std::vector{Address::parse("bob@b.test")});
    }
}

TEST(Reports, ThatWeWriteSayTheSameWhenRead) {
    const Original original{MessageId::try_parse("\"a>b\"@c").value(), Address::parse("a@x"),
                            Address::parse("b@y")};
    for (const auto state :
         {State::Sent, State::Accepted, State::Delivered, State::Read, State::Failed}) {
        Delivery delivery;
        delivery.apply({state, {Reason::RecipientFailed, "Größe =?x?"}}, Time());
        const auto written = write_rest_status(original, delivery, Time());
        const auto report = read_report(written);
        const auto notice = rest_notice(report.outcomes.at(0));
        EXPECT_EQ(report.original_message_id, original.id);
        EXPECT_EQ(notice.state, state);
        EXPECT_EQ(notice.failure.text, state == State::Failed ? "Größe =?x?" : "");
        EXPECT_EQ(write_rest_status(original, delivery, Time()), written);
    }
}

}  // namespace
}  // namespace hisp::mdn
