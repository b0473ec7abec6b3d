#pragma once

#include <functional>

#include "base/clock.h"
#include "base/task.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/snapshot.h"

namespace hisp::core {

struct PatientMail {
    /// The matching messages, newest first. One that was sent to several recipients is listed once.
    std::vector<Message> messages;
    /// Whether so much mail waits to be indexed that some may be missing for more than a moment.
    bool is_indexing = false;
};

/// Finds mail by the patients that it is about. A patient is any text that is the same for the same
/// identifier.
class PatientSearch {
public:
    /// Gives the patients that the documents in a message name.
    using PatientReader = std::function<std::vector<std::string>(std::string_view message)>;

    PatientSearch(store::Store& store, Clock& clock) : store_(store), clock_(clock) {}

    /// Turns the patient index on or off. While it is on, each new message is marked for indexing.
    /// Turning it on brings in the old messages too.
    Task<> set_indexing(bool wanted);
    /// Indexes waiting messages for a short while, and leaves the rest to the next call.
    Task<> index_some(const PatientReader& patients_in);

    PatientMail find(const Caller& caller, const Address& mailbox,
                     const std::vector<std::string>& patients, std::size_t at_most);

private:
    store::Store& store_;
    Clock& clock_;
};

}  // namespace hisp::core
