#pragma once

#include <map>
#include <mutex>
#include <set>

#include "base/future.h"
#include "store/store.h"
#include "hisp/core/records/snapshot.h"

namespace hisp::core {

/// Wakes those who wait for a mailbox, whichever server has stored its new mail. A signal is only a
/// reason to look, and may be lost.
class MailSignals {
public:
    enum class Waking { Signal, Deadline, Shutdown };

    /// Hears the first signal that comes while it lives.
    class Watch {
    public:
        Watch(MailSignals& signals, const std::vector<std::string>& mailboxes);
        Watch(const Watch&) = delete;
        Watch& operator=(const Watch&) = delete;
        ~Watch();

        Task<Waking> wait_until(Clock& clock, Instant deadline) const;

    private:
        MailSignals& signals_;
        Future<Waking> waking_;
        std::vector<std::multimap<std::string, Future<Waking>>::iterator> entries_;
    };

    explicit MailSignals(store::Store& store);
    MailSignals(const MailSignals&) = delete;
    MailSignals& operator=(const MailSignals&) = delete;
    ~MailSignals();

    /// Of all mailboxes signalled since the last call, as a NOTIFY for each would slow the mail.
    void tell_other_servers();

    /// Ends every wait, later ones too.
    void stop();

private:
    void raise(const std::string& mailbox);
    void hear(const std::string& payload);
    /// With the mutex held.
    void wake(const std::string& mailbox);

    store::Store& store_;
    std::mutex mutex_;
    std::multimap<std::string, Future<Waking>> watched_;
    std::set<std::string> untold_;
    bool is_stopped_ = false;
    Listening listening_;
};

}  // namespace hisp::core
