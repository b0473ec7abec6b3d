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

/// The result of posting a message, which is now on disk.
struct Posted {
    Message message;
    /// Whether the destination confirmed the message while the caller waited.
    bool has_arrived = false;
    /// The other HISP's refusal, if it came while the caller waited.
    std::optional<Error> refusal;
    /// The ticket for Intake::await_answer(), or empty if the post has made no job.
    std::optional<Ticket> ticket;
};

/// The origin of a message that was composed here from a request in another form.
struct Provenance {
    /// The digest to store in place of the message's own, so that a repeat is recognised though the
    /// message is composed anew.
    Bytes digest;
    /// The transfer that is added to the audit trail when the message is stored.
    std::optional<Transfer> transfer;
    /// Messages with the same ordering key, if it is not empty, go to another HISP in order.
    std::string ordering_key;
};

/// A message that a user gives as header fields and content, for several recipients.
struct Outgoing {
    /// The header fields, without the Message-ID and the Date.
    mime::MessageHeaders heading;
    mime::Content content;
    bool confirm_delivery = false;
    /// The request's idempotency key, or empty. Repeating a key makes no second message.
    std::string key;
};

struct Sent {
    Address recipient;
    /// The recipient's copy, or empty if nothing is stored for this recipient.
    std::optional<Message> message;
    std::optional<Error> refusal;
    std::optional<Ticket> ticket;

    bool is_stored() const { return message.has_value(); }
};

/// Derives a Message-ID from the sender and `name`, or makes a random one if `name` is empty.
MessageId message_id_for(const Address& sender, const std::string& name);

/// The way in for every message, from a user or from another HISP. Each `deadline` is the moment
/// until which the caller waits, for the recipient's certificates or for the other HISP's answer.
class Intake {
public:
    /// The parts of the core that these use cases need.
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

    /// Returns the refusal for a message that is over limits.message_size.
    Error too_large() const;

    // The use cases that take one message for one recipient.

    /// Refuses what can be refused before the message is read, and returns the most
    /// bytes worth reading.
    std::size_t admit_message(const Caller& caller, const Address& recipient);
    /// Takes a plain or sealed message that has come by `protocol`. If it throws anything but
    /// Reason::StoreUnavailable, nothing was stored.
    Task<Posted> post_message(const Caller& caller, const Address& recipient, std::string bytes,
                              const Protocol& protocol, Instant deadline);
    /// Takes a plain message that was composed here, in the caller's name, from a request in
    /// another form.
    Task<Posted> post_converted(const Caller& caller, const Address& recipient, std::string bytes,
                                Provenance provenance, Instant deadline);
    /// Throws if the address's domain is hosted here and has no such mailbox.
    void require_known(const Address& recipient);
    /// Waits for the other HISP's answer, if the message goes to one. Many callers may wait for
    /// long, so the message body should have been freed first.
    Task<> await_answer(Posted& posted, Instant deadline);
    /// Reads the message's current record. If the store is unavailable it returns `stored`, because
    /// a message that is on disk must not be reported as failed.
    Message latest_of(const Message& stored);

    // The use cases for mail with an envelope, which decides who receives it. There is one answer
    // for all recipients: after a permanent error, nobody has got the message. They are in
    // mail_intake.cpp.

    /// Says whom `<Postmaster>` without a domain means (RFC 5321 4.5.1): the postmaster of the
    /// first domain that was hosted here.
    Address postmaster();
    /// Refuses a recipient before the message is read, where possible. Only a caller with a login
    /// may name a remote address.
    void admit_recipient(const Caller& caller, const Address& recipient);
    /// Takes sealed mail from another HISP, or a relay's bounce. If only some recipients refuse it,
    /// they send no notification, and that silence is how the sender learns of it.
    Task<> receive_mail(const Caller& caller, const std::vector<Address>& recipients,
                        std::string bytes, const Protocol& protocol);
    /// Takes a user's mail. Where it fails for only some recipients, each failure is a notice in
    /// the sender's mailbox.
    Task<> submit_mail(const Caller& caller, const std::vector<Address>& recipients,
                       std::string bytes);

    // The use cases for a message given as header fields and content. They are in sending.cpp.

    /// Sends a message to each of its recipients, and throws only for a fault that concerns them
    /// all. If some recipients are accepted, the others are stored as failed, so that the sent
    /// message shows all.
    Task<std::vector<Sent>> send_to_all(const Caller& caller, Outgoing outgoing, Instant deadline);
    /// Waits for the HISPs of all recipients at once.
    Task<> await_answers(std::vector<Sent>& results, Instant deadline);

private:
    Rooms rooms_;
};

}  // namespace hisp::core
