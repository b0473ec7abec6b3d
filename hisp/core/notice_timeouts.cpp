#include "hisp/core/notice_timeouts.h"

#include "base/log.h"
#include "base/text.h"
#include "hisp/core/accounts.h"
#include "hisp/core/layout.h"
#include "hisp/core/messages.h"

namespace hisp::core {
namespace {

constexpr std::size_t timeouts_at_once = 256;

bool is_waiting(const Message& message) {
    return message.receipt && message.delivery.state() < *message.receipt;
}

std::vector<std::string> overdue_keys(store::Reader& reader, Time begun_by, std::size_t at_most) {
    auto range = layout::awaited_notices.range();
    range.until = range.from + sortable(std::max(begun_by + Duration(1), Time()));
    return layout::awaited_notices.keys(reader, range, store::Order::Ascending, at_most);
}

Error silence(const Message& message, Duration timeout) {
    const bool accepted = message.delivery.state() == mdn::State::Accepted;
    return {Reason::NoNotification,
            "{} within {}. It may have arrived all the same; ask the recipient.",
            accepted ? "The recipient's HISP accepted it, but did not confirm its final delivery"
                     : "The recipient's HISP did not confirm it",
            format_duration(timeout)};
}

}  // namespace

void await_notice(const Change& change, const Message& message) {
    // The notifications for an end-to-end sender are sealed to a key that is not here.
    const auto sender = find_account(change.writer, message.from);
    if (is_waiting(message) && !(sender && sender->end_to_end)) {
        layout::awaited_notices.add(change.writer, key_of(sortable(change.now), message.serial));
    }
}

bool has_overdue_notices(store::Reader& reader, Duration timeout, Time now) {
    return !overdue_keys(reader, now - timeout, 1).empty();
}

// A notification leaves its entry where it is, so most that are found here have been answered.
void fail_overdue_notices(const Change& change, Duration timeout) {
    for (const auto& key : overdue_keys(change.writer, change.now - timeout, timeouts_at_once)) {
        layout::awaited_notices.erase(change.writer, key);
        auto message = layout::messages.get(change.writer, cut(key, '\0').second);
        if (message && is_waiting(*message)) {
            apply_notice(change, *message, mdn::Notice::failed(silence(*message, timeout)));
        }
    }
}

}  // namespace hisp::core
