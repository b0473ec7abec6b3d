#include "mdn/rest_status.h"

#include "mdn/direct_notice.h"

namespace hisp::mdn {
namespace {

std::string_view disposition_type(State state) {
    if (state < State::Accepted) {
        return "dispatched";
    }
    return state == State::Read ? "displayed" : "processed";
}

}  // namespace

Notice rest_notice(const Outcome& outcome) {
    if (outcome.disposition == Disposition::Dispatched && !outcome.final_delivery) {
        return {State::Sent};
    }
    if (outcome.disposition == Disposition::Processed && outcome.final_delivery) {
        return {State::Delivered};
    }
    return direct_notice(outcome);
}

std::string write_rest_status(const Original& original, const Delivery& delivery, Time written) {
    auto disposition =
        fmt::format("automatic-action/MDN-sent-automatically; {}{}\r\n",
                    disposition_type(delivery.furthest()), delivery.failure ? "/error" : "");
    if (delivery.failure) {
        disposition += text_field("Error", delivery.failure->text);
    } else if (delivery.state() == State::Delivered) {
        disposition += fmt::format("{}:\r\n", final_delivery_name);
    }
    return write_mdn(original, {delivery.state(), disposition, delivery.failure}, written);
}

}  // namespace hisp::mdn
