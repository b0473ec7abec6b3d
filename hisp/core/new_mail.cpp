#include "hisp/core/new_mail.h"

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/boxes.h"
#include "hisp/core/holdings.h"

namespace hisp::core {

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

Task<> await_mail(Core& core, const Caller& caller, std::string seen, Time deadline) {
    std::vector<std::string> mailboxes;
    for (const auto& account :
         core.store.read([&](store::Reader& reader) { return mailboxes_of(reader, caller); })) {
        mailboxes.push_back(account.address.str());
    }
    for (auto waking = MailSignals::Waking::Signal; waking == MailSignals::Waking::Signal;) {
        // Before the look, so that no arrival falls between the two.
        const MailSignals::Watch watch(core.mail_signals, mailboxes);
        if (core.store.read([&](store::Reader& reader) { return mail_mark(reader, caller); }) !=
            seen) {
            co_return;
        }
        waking = co_await watch.wait_until(core.clock, deadline);
    }
}

}  // namespace hisp::core
