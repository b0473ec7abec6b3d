#include "hisp/core/mailstore/mail_signals.h"

#include "base/text.h"

namespace hisp::core {
namespace {

constexpr std::string_view mail_topic = "mail";

}  // namespace

MailSignals::Watch::Watch(MailSignals& signals, const std::vector<std::string>& mailboxes)
    : signals_(signals) {
    const std::lock_guard lock(signals_.mutex_);
    for (const auto& mailbox : mailboxes) {
        entries_.push_back(signals_.watched_.emplace(mailbox, waking_));
    }
    if (signals_.is_stopped_) {
        waking_.set(Waking::Shutdown);
    }
}

MailSignals::Watch::~Watch() {
    const std::lock_guard lock(signals_.mutex_);
    for (const auto entry : entries_) {
        signals_.watched_.erase(entry);
    }
}

Task<MailSignals::Waking> MailSignals::Watch::wait_until(Clock& clock, Instant deadline) const {
    const auto waking = co_await waking_.wait_until(clock, deadline);
    co_return waking.value_or(Waking::Deadline);
}

MailSignals::MailSignals(store::Store& store)
    : store_(store),
      listening_(
          store.cluster(), mail_topic,
          [this](const std::string& /*sender*/, const std::string& payload) { hear(payload); }) {
    store_.on_signal([this](const std::string& mailbox) { raise(mailbox); });
}

MailSignals::~MailSignals() {
    store_.on_signal(nullptr);
}

void MailSignals::tell_other_servers() {
    std::string payload;
    {
        const std::lock_guard lock(mutex_);
        for (const auto& mailbox : std::exchange(untold_, {})) {
            payload += mailbox + '\n';
        }
    }
    if (!payload.empty()) {
        store_.cluster().tell("", mail_topic, std::move(payload));
    }
}

void MailSignals::stop() {
    const std::lock_guard lock(mutex_);
    is_stopped_ = true;
    for (const auto& [mailbox, waking] : watched_) {
        waking.set(Waking::Shutdown);
    }
}

void MailSignals::raise(const std::string& mailbox) {
    const std::lock_guard lock(mutex_);
    untold_.insert(mailbox);
    wake(mailbox);
}

void MailSignals::hear(const std::string& payload) {
    const std::lock_guard lock(mutex_);
    for (const auto mailbox : split(payload, '\n')) {
        wake(std::string(mailbox));
    }
}

void MailSignals::wake(const std::string& mailbox) {
    for (auto [entry, end] = watched_.equal_range(mailbox); entry != end; ++entry) {
        entry->second.set(Waking::Signal);
    }
}

}  // namespace hisp::core
