#pragma once

#include "hisp/core/service/intake.h"
#include "mime/compose.h"

namespace hisp::core {

/// A message that a user gives in pieces, for several recipients.
struct Outgoing {
    /// Without its id and date.
    mime::Heading heading;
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
    std::optional<Queue::Ticket> ticket;

    bool is_stored() const { return message.has_value(); }
};

/// The same for the same sender and name, and new each time for an empty name.
MessageId message_id_for(const Address& sender, const std::string& name);

/// A fault that is no matter of one recipient is thrown. If some recipients are taken, the others
/// are kept as failed, so that the sent message tells of all.
Task<std::vector<Sent>> send_to_all(Core& core, const Caller& caller, Outgoing outgoing,
                                    Instant deadline);
/// As await_answer(), for all at once.
Task<> await_answers(Core& core, std::vector<Sent>& results, Instant deadline);

}  // namespace hisp::core
