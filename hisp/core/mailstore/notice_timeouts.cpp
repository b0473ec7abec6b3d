#include "hisp/core/mailstore/notice_timeouts.h"

#include "base/log.h"
#include "base/text.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/accounts.h"
#include "store/store.h"

namespace hisp::core {
namespace {

constexpr std::size_t timeouts_at_once = 256;

bool is_waiting(const Message& message) {
    return message.receipt && message.delivery.state() < *message.receipt;
}

/// Returns the stored listening time. If there is none, it begins at the newest wait, because such
/// a store has dated its waits by the wall clock.
Time listening_time(store::Reader& reader, Time now) {
    if (const auto stored = layout::listening_time.get(reader, "")) {
        return *stored;
    }
    const auto& index = layout::awaited_notices;
    const auto newest = index.keys(reader, index.range(), store::Order::Descending, 1);
    return newest.empty()
               ? now
               : Time(Duration(parse_unsigned(cut(newest.front(), '\0').first, 16).value()));
}

Error silence(const Message& message, Duration timeout) {
    const bool accepted = message.delivery.state() == mdn::State::Accepted;
    return {Reason::NoNotification,
            "{} within {}. It may have arrived all the same; ask the recipient.",
            accepted ? "The recipient's HISP accepted it, but did not confirm its final delivery"
                     : "The recipient's HISP did not confirm it",
            format_duration(timeout)};
}

// A notification does not erase its message's wait, so most waits found here have been answered.
void end_waits_begun_by(const Change& change, Time begun_by, Duration timeout) {
    for (const auto& key :
         layout::awaited_notices.keys_due(change.writer, begun_by, timeouts_at_once)) {
        layout::awaited_notices.erase(change.writer, key);
        auto message = layout::messages.get(change.writer, cut(key, '\0').second);
        if (message && is_waiting(*message)) {
            apply_notice(change, *message, mdn::Notice::failed(silence(*message, timeout)));
        }
    }
}

}  // namespace

void await_notice(const Change& change, const Message& message) {
    // No wait begins for an end-to-end sender, whose notifications are sealed to a key that is not
    // here, or for a sender who has asked for them to go to another domain.
    const auto sender = find_account(change.writer, message.from);
    if (is_waiting(message) && !(sender && sender->end_to_end) &&
        message.notify.value_or(message.from).domain() == message.from.domain()) {
        const auto begun = listening_time(change.writer, change.now);
        layout::awaited_notices.add(change.writer, key_of(sortable(begun), message.serial));
    }
}

Task<> NoticeTimer::run_once() {
    // If the store fails, this time is not counted, since no notification could be stored either.
    auto listened = std::exchange(unstored_, {});
    const auto last_look = std::exchange(last_look_, std::nullopt);
    const auto& index = layout::awaited_notices;
    if (store_.read_one([&](store::Reader& reader) {
            return index.keys(reader, index.range(), store::Order::Ascending, 1).empty();
        })) {
        co_return;
    }
    const auto now = clock_.instant();
    if (last_look && now - *last_look <= longest_look && !clock_.read().puts_mail_off) {
        listened += now - *last_look;
    }
    if (listened < std::min<Duration>(timeout_ / 10, std::chrono::seconds(5))) {
        unstored_ = listened;
        last_look_ = now;
        co_return;
    }
    // A wait is dated by the tick before it began, so it is compared with the tick before this one.
    const auto last_tick = co_await store_.write([&](store::Writer& writer) {
        const auto time = listening_time(writer, clock_.now());
        layout::listening_time.put(writer, "", time + listened);
        return time;
    });
    const auto begun_by = std::max(last_tick - timeout_, Time());
    while (store_.read_one(
        [&](store::Reader& reader) { return !index.keys_due(reader, begun_by, 1).empty(); })) {
        co_await store_.write([&](store::Writer& writer) {
            end_waits_begun_by({writer, {"queue"}, clock_.now()}, begun_by, timeout_);
        });
    }
    last_look_ = now;
}

}  // namespace hisp::core
