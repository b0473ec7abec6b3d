#pragma once

#include <map>
#include <mutex>
#include <set>

#include "base/future.h"
#include "hisp/core/records/snapshot.h"
#include "store/store.h"

namespace hisp::core {

/// Wakes the requests that wait for a mailbox, whichever server has stored its new mail. A signal
/// is only a reason to check the store, and may be lost.
class MailSignals {
public:
    enum class Waking { Signal, Deadline, Shutdown };

    /// Receives the first signal for any of its mailboxes, for as long as this object exists.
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

    /// Tells the other servers of all mailboxes signalled since the last call. They are batched
    /// because a NOTIFY for each would slow the mail.
    void tell_other_servers();

    /// Ends every wait, including those that begin later.
    void stop();

private:
    void raise(const std::string& mailbox);
    void hear(const std::string& payload);
    /// Wakes the watches of one mailbox. The caller must hold the mutex.
    void wake(const std::string& mailbox);

    store::Store& store_;
    std::mutex mutex_;
    std::multimap<std::string, Future<Waking>> watched_;
    std::set<std::string> untold_;
    bool is_stopped_ = false;
    Listening listening_;
};

}  // namespace hisp::core
