
#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/auth/mailbox_access.h"
#include "hisp/core/mailstore/boxes.h"
#include "hisp/core/mailstore/mail_signals.h"
#include "hisp/core/mailstore/pages.h"
#include "hisp/core/service/mailboxes.h"
#include "store/store.h"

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

// The newest serial alone would not do, because mail is not committed in the order of its serials.
std::string Mailboxes::mail_mark(const Caller& caller) {
    return store_.read([&](store::Reader& reader) {
        std::string facts;
        for (const auto& account : mailboxes_of(reader, caller)) {
            const auto& mailbox = account.address;
            facts +=
                fmt::format("{} {} {}\n", mailbox.str(), newest_in(reader, mailbox, Box::Received),
                            usage_of(reader, mailbox));
        }
        return to_hex(sha256(facts)).substr(0, 32);
    });
}

Task<> Mailboxes::await_mail(const Caller& caller, std::string seen, Instant deadline,
                             std::function<Task<bool>()> is_abandoned) {
    for (bool is_over = false; !is_over;) {
        // The watch begins before the mark is read, so that no arrival falls between the two.
        const MailSignals::Watch watch(mail_signals_, signals_for(store_, caller));
        if (mail_mark(caller) != seen) {
            co_return;
        }
        // The store is also polled: mail from a command raises no signal, and database trouble can
        // lose one.
        const auto next_look = std::min(deadline, clock_.instant() + mail_check_);
        const auto waking = co_await watch.wait_until(clock_, next_look);
        is_over = waking == MailSignals::Waking::Shutdown || clock_.instant() >= deadline;
        if (!is_over) {
            is_over = co_await is_abandoned();
        }
    }
}

}  // namespace hisp::core
