#include "mdn/delivery.h"

#include <algorithm>

#include "base/text.h"
#include "base/unicode.h"

namespace hisp::mdn {
namespace {

// A failure's text has to fit on the one line of an Error field (RFC 5322 2.1.1).
constexpr std::size_t max_failure_text = 900;

Failure tidy(const Failure& failure) {
    const auto text = one_line(to_utf8(trim(failure.text)));
    return {failure.reason, text.empty() ? "The recipient reported a failure without a reason."
                                         : std::string(utf8_prefix(text, max_failure_text))};
}

}  // namespace

State Delivery::state() const {
    return history.empty() ? State::Queued : history.back().state;
}

State Delivery::furthest() const {
    if (state() != State::Failed) {
        return state();
    }
    return history.size() < 2 ? State::Queued : history[history.size() - 2].state;
}

bool Delivery::apply(const Notice& notice, Time now) {
    const bool yields = notice.yields_to_delivery && state() == State::Delivered;
    if (history.empty() || (!is_final() && notice.state > state() && !yields)) {
        // The clocks of two servers differ a little, so the history is kept in order. But a last
        // step that is far in the future was dated wrongly, and is not followed.
        const bool is_skewed = updated() > now && updated() - now < std::chrono::minutes(1);
        history.push_back({notice.state, is_skewed ? updated() : now});
        if (notice.state == State::Failed) {
            failure = tidy(notice.failure);
        }
        return true;
    }
    if (notice.state != state() &&
        std::ranges::find(late_notices, notice.state, &Step::state) == late_notices.end()) {
        late_notices.push_back({notice.state, now});
    }
    return false;
}

}  // namespace hisp::mdn
