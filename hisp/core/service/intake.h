#pragma once

#include "hisp/core/mailstore/messages.h"
#include "hisp/core/service/core.h"

/// The way in for every message, from a user or from another HISP.
namespace hisp::core {

/// A message that is on disk.
struct Posted {
    Message message;
    /// The destination has confirmed it, within the time that the caller would wait.
    bool has_arrived = false;
    /// The other HISP refused it while the caller waited.
    std::optional<Error> refusal;
    /// For await_answer(). Empty unless this has made a job.
    std::optional<Queue::Ticket> ticket;
};

Error message_too_large(const Core& core);

/// Refuses what can be refused before the message is read. Gives the most bytes worth reading.
std::size_t admit_message(Core& core, const Caller& caller, const Address& recipient);

/// Takes a plain or sealed message for one recipient. If it throws anything but
/// Reason::StoreUnavailable, nothing was stored.
/// `deadline` is for finding the recipient's certificates.
Task<Posted> post_message(Core& core, const Caller& caller, const Address& recipient,
                          std::string bytes, Instant deadline);

/// The message as it is now, or as given while the store is away: what is stored is no failure.
Message latest_of(Core& core, const Message& stored);

/// Waits for the other HISP, if there is one. That may be long and many may wait, so the message
/// should have left memory.
Task<> await_answer(Core& core, Posted& posted, Instant deadline);

}  // namespace hisp::core
