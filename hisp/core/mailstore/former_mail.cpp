#include "hisp/core/mailstore/former_mail.h"

#include "hisp/core/audit/events.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/accounts.h"
#include "store/store.h"

namespace hisp::core {
namespace {

/// The indexes and the usage counter of either present or former mail.
struct Boxes {
    Index inbox;
    Index archive;
    Index sent;
    Index unread;
    Counters usage;
};

constexpr Boxes present_boxes{layout::inbox, layout::archive, layout::sent, layout::unread,
                              layout::usage};
constexpr Boxes former_boxes{layout::former_inbox, layout::former_archive, layout::former_sent,
                             layout::former_unread, layout::former_usage};

std::vector<std::string> keys_in(store::Reader& reader, const Index& box, const Address& address) {
    return box.keys(reader, box.range(key_of(address.str())), store::Order::Ascending, SIZE_MAX);
}

std::size_t move_box(store::Writer& writer, const Address& address, const Index& from,
                     const Index& to) {
    const auto keys = keys_in(writer, from, address);
    for (const auto& key : keys) {
        from.erase(writer, key);
        to.add(writer, key);
    }
    return keys.size();
}

// Only keys are moved, so that a large mailbox does not hold up the store for long.
std::size_t move_mail(store::Writer& writer, const Address& address, const Boxes& from,
                      const Boxes& to) {
    move_box(writer, address, from.unread, to.unread);
    if (const auto bytes = static_cast<std::int64_t>(from.usage.get(writer, address.str()));
        bytes > 0) {
        from.usage.add(writer, address.str(), -bytes);
        to.usage.add(writer, address.str(), bytes);
    }
    return move_box(writer, address, from.inbox, to.inbox) +
           move_box(writer, address, from.archive, to.archive) +
           move_box(writer, address, from.sent, to.sent);
}

}  // namespace

void add_account(const Change& change, Account account) {
    const auto added = insert_account(change, std::move(account));
    const auto former = move_mail(change.writer, added.address, present_boxes, former_boxes);
    change.note_administration(
        events::user_added, added.address.str(),
        describe_account(added) +
            (former > 0 ? fmt::format(", {} earlier message(s) set aside", former) : ""));
}

std::size_t hand_over_former_mail(const Change& change, const Address& address) {
    require_account(change.writer, address);
    const auto count = move_mail(change.writer, address, former_boxes, present_boxes);
    if (count == 0) {
        throw Error(Reason::NotFound, "{} has no mail of an earlier owner.", address.str());
    }
    change.note_administration(events::user_changed, address.str(),
                               fmt::format("{} message(s) of an earlier owner handed over", count));
    return count;
}

std::size_t count_former_mail(store::Reader& reader, const Address& address) {
    std::size_t count = 0;
    for (const auto& box : {former_boxes.inbox, former_boxes.archive, former_boxes.sent}) {
        count += keys_in(reader, box, address).size();
    }
    return count;
}

bool is_set_aside(store::Reader& reader, const Message& message, Party party) {
    if (party == Party::Sender) {
        return layout::former_sent.has(reader, key_of(message.from.str(), message.serial));
    }
    return (message.archived ? layout::former_archive : layout::former_inbox)
        .has(reader, key_of(message.to.str(), message.serial));
}

bool is_open_to(store::Reader& reader, const Message& message, Party party) {
    return is_held_by(message, party) && !is_set_aside(reader, message, party);
}

}  // namespace hisp::core
