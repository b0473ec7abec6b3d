#include "hisp/core/service/new_mail.h"

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/mailstore/boxes.h"
#include "hisp/core/service/mailbox_entries.h"

namespace hisp::core {
namespace {

std::vector<std::string> signals_for(store::Store& store, const Caller& caller) {
    std::vector<std::string> mailboxes;
    for (const auto& account :
         store.read([&](store::Reader& reader) { return mailboxes_of(reader, caller); })) {
        mailboxes.push_back(account.address.str());
    }
    return mailboxes;
}

}  // namespace

// The newest alone would not do: mail is not committed in the order of its serials.
std::string mail_mark(store::Reader& reader, const Caller& caller) {
    std::string facts;
    for (const auto& account : mailboxes_of(reader, caller)) {
        const auto& mailbox = account.address;
        facts += fmt::format("{} {} {}\n", mailbox.str(), newest_in(reader, mailbox, Box::Received),
                             usage_of(reader, mailbox));
    }
    return to_hex(sha256(facts)).substr(0, 32);
}

Task<> await_mail(Core& core, const Caller& caller, std::string seen, Instant deadline,
                  std::function<Task<bool>()> is_abandoned) {
    const auto has_news = [&](store::Reader& reader) { return mail_mark(reader, caller) != seen; };
    for (bool is_over = false; !is_over;) {
        // Before the look, so that no arrival falls between the two.
        const MailSignals::Watch watch(core.mail_signals, signals_for(core.store, caller));
        if (core.store.read(has_news)) {
            co_return;
        }
        // A command's mail has no signal, and trouble with the database can lose one.
        const auto next_look = std::min(deadline, core.clock.instant() + core.settings.mail_check);
        const auto waking = co_await watch.wait_until(core.clock, next_look);
        is_over = waking == MailSignals::Waking::Shutdown || core.clock.instant() >= deadline;
        if (!is_over) {
            is_over = co_await is_abandoned();
        }
    }
}

}  // namespace hisp::core
