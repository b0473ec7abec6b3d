#pragma once

#include "base/clock.h"
#include "base/task.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/queue/ticket.h"
#include "hisp/core/records/metrics.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/trust/protocol.h"
#include "mime/compose.h"

namespace hisp::core {

class Queue;
class Refusals;
struct Trust;

/// A message that is on disk.
struct Posted {
    Message message;
    /// The destination has confirmed it, within the time that the caller would wait.
    bool has_arrived = false;
    /// The other HISP refused it while the caller waited.
    std::optional<Error> refusal;
    /// For await_answer(). Empty unless this has made a job.
    std::optional<Ticket> ticket;
};

/// What a message was made from, if that came by another protocol.
struct Provenance {
    /// In place of the message's own, so that a repeat is known though it is written anew.
    Bytes digest;
    /// Put on record with the message.
    std::optional<Transfer> transfer;
    /// Messages with the same ordering key, if it is not empty, go to another HISP in order.
    std::string ordering_key;
};

/// A message that a user gives in pieces, for several recipients.
struct Outgoing {
    /// Without its id and date.
    mime::MessageHeaders heading;
    mime::Content content;
    bool confirm_delivery = false;
    /// The sender's name for this request, or empty. The same again makes no second message.
    std::string key;
};

struct Sent {
    Address recipient;
    /// Empty if nothing is stored for this recipient.
    std::optional<Message> message;
    std::optional<Error> refusal;
    std::optional<Ticket> ticket;

    bool is_stored() const { return message.has_value(); }
};

/// The same for the same sender and name, and new each time for an empty name.
MessageId message_id_for(const Address& sender, const std::string& name);

/// The way in for every message, from a user or from another HISP. Each `deadline` is the moment
/// until which the caller waits, for the recipient's certificates or for the other HISP's answer.
class Intake {
public:
    /// What these use cases work with.
    struct Rooms {
        store::Store& store;
        Clock& clock;
        const Settings& settings;
        Metrics& metrics;
        Trust& trust;
        Queue& queue;
        Refusals& refusals;
    };

    explicit Intake(const Rooms& rooms) : rooms_(rooms) {}

    /// The refusal of a message that is over limits.message_size.
    Error too_large() const;

    // One message for one recipient.

    /// Refuses what can be refused before the message is read, and gives the most bytes worth
    /// reading.
    std::size_t admit_message(const Caller& caller, const Address& recipient);
    /// Takes a plain or sealed message that has come by `protocol`. If it throws anything but
    /// Reason::StoreUnavailable, nothing was stored.
    Task<Posted> post_message(const Caller& caller, const Address& recipient, std::string bytes,
                              const Protocol& protocol, Instant deadline);
    /// Takes a plain message that was written here, in the caller's name, from what came in another
    /// form.
    Task<Posted> post_converted(const Caller& caller, const Address& recipient, std::string bytes,
                                Provenance provenance, Instant deadline);
    /// Throws if the address's domain is hosted here and has no such mailbox.
    void require_known(const Address& recipient);
    /// Waits for the other HISP, if there is one. That may be long and many may wait, so the
    /// message should have left memory.
    Task<> await_answer(Posted& posted, Instant deadline);
    /// Gives the message as it is now, or as given while the store is away: what is stored is no
    /// failure.
    Message latest_of(const Message& stored);

    // Mail with an envelope, which decides who receives it. There is one answer for all recipients:
    // after a lasting error, nobody has got it. These are in mail_intake.cpp.

    /// Says whom `<Postmaster>` without a domain means (RFC 5321 4.5.1): the postmaster of the
    /// first domain that was hosted here.
    Address postmaster();
    /// Refuses what can be refused before the message is read. Only a login may name a remote
    /// address.
    void admit_recipient(const Caller& caller, const Address& recipient);
    /// Takes sealed mail from another HISP, or a carrier's bounce. A recipient whose domain refuses
    /// it sends no notification, which is how the sender learns of it when others have accepted.
    Task<> receive_mail(const Caller& caller, const std::vector<Address>& recipients,
                        std::string bytes, const Protocol& protocol);
    /// Takes a user's mail. Where it fails for only some recipients, each failure is a notice in
    /// the sender's mailbox.
    Task<> submit_mail(const Caller& caller, const std::vector<Address>& recipients,
                       std::string bytes);

    // A message that a user gives in pieces. These are in sending.cpp.

    /// Throws a fault that is no matter of one recipient. If some recipients are taken, the others
    /// are kept as failed, so that the sent message tells of all.
    Task<std::vector<Sent>> send_to_all(const Caller& caller, Outgoing outgoing, Instant deadline);
    /// Waits for the HISPs of all recipients at once.
    Task<> await_answers(std::vector<Sent>& results, Instant deadline);

private:
    Rooms rooms_;
};

}  // namespace hisp::core
