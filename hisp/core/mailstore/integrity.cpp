#include "hisp/core/mailstore/integrity.h"

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/queue/layout.h"
#include "hisp/core/queue/payloads.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/table.h"

namespace hisp::core {
namespace {

/// Returns what is wrong with a stored message, or an empty string if nothing is.
std::string_view fault_of(store::Reader& reader, const Message& message) {
    const auto named = find_message(reader, {message.to, message.id});
    if (!named || named->serial != message.serial) {
        return "cannot be found by its id";
    }
    const auto received = key_of(message.to.str(), message.serial);
    if (is_open_to(reader, message, Party::Recipient) &&
        (!(message.archived ? layout::archive : layout::inbox).has(reader, received) ||
         (message.is_new() && !layout::unread.has(reader, received)))) {
        return "is missing from its recipient's box";
    }
    if (is_held_by(message, Party::Sender) &&
        ((!layout::sent.has(reader, key_of(message.from.str(), message.serial)) &&
          !is_set_aside(reader, message, Party::Sender)) ||
         !layout::copies.has(reader, copy_key(message.from, message.id, message.serial)))) {
        return "is missing from its sender's box";
    }
    if (!message.job.empty() && !layout::jobs.get(reader, message.job)) {
        return "has lost its job, and will never be sent";
    }
    if (message.has_content() &&
        layout::bodies.size_if_whole(reader, message.serial) != message.size) {
        return "has a damaged body";
    }
    if (!message.job.empty() && message.seal &&
        !layout::seal_parameters.size_if_whole(reader, message.serial)) {
        return "has a damaged seal";
    }
    return {};
}

void check_box(store::Reader& reader, const Index& box, Party party, Inventory& inventory) {
    const auto range = box.range();
    reader.scan(
        range, store::Order::Ascending, [&](std::string_view key, std::string_view /*value*/) {
            const auto [owner, serial] = cut(key.substr(range.from.size()), '\0');
            const auto message = layout::messages.get(reader, serial);
            if (!message || !is_held_by(*message, party) ||
                (party == Party::Sender ? message->from : message->to).str() != owner) {
                inventory.faults.push_back(
                    fmt::format("The mailbox of {} lists {}, which is missing or not its own.",
                                excerpt(owner), excerpt(serial)));
            }
            return store::Scan::Continue;
        });
}

}  // namespace

Inventory take_inventory(store::Reader& reader, const std::function<void(std::size_t)>& step) {
    Inventory inventory;
    layout::messages.scan(
        reader, layout::messages.range(), store::Order::Ascending,
        [&](std::string_view /*serial*/, const Message& message) {
            if (const auto fault = fault_of(reader, message); !fault.empty()) {
                inventory.faults.push_back(fmt::format(
                    "The message {} to {} {}.", message.id.bracketed(), message.to.str(), fault));
            }
            ++inventory.messages;
            step(message.size);
            return store::Scan::Continue;
        });
    for (const auto& box : {layout::inbox, layout::archive, layout::unread, layout::former_inbox,
                            layout::former_archive, layout::former_unread}) {
        check_box(reader, box, Party::Recipient, inventory);
    }
    for (const auto& box : {layout::sent, layout::former_sent}) {
        check_box(reader, box, Party::Sender, inventory);
    }
    layout::jobs.scan(reader, layout::jobs.range(), store::Order::Ascending,
                      [&](std::string_view /*id*/, const Job& job) {
                          if (!is_scheduled(reader, job)) {
                              inventory.faults.push_back(fmt::format(
                                  "The job {} is not scheduled, and will never run.", job.id));
                          }
                          if (!has_its_payload(reader, job)) {
                              inventory.faults.push_back(
                                  fmt::format("The job {} has lost what it was to send.", job.id));
                          }
                          ++inventory.jobs;
                          return store::Scan::Continue;
                      });
    return inventory;
}

}  // namespace hisp::core
