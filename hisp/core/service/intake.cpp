#include "hisp/core/service/intake.h"

#include "hisp/core/mailstore/messages.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/service/posting.h"
#include "hisp/core/service/refusals.h"
#include "smime/envelope.h"
#include "store/store.h"

namespace hisp::core {

Error message_too_large(const Settings& settings) {
    return {Reason::MessageTooLarge,
            "The message is over limits.message_size, which is {} bytes. Send the attachments in "
            "several messages.",
            settings.message_size};
}

Error Intake::too_large() const {
    return message_too_large(rooms_.settings);
}

std::size_t Intake::admit_message(const Caller& caller, const Address& recipient) {
    rooms_.refusals.require_not_throttled(caller);
    if (!caller.account && !rooms_.store.read_one([&](store::Reader& reader) {
            return is_hosted(reader, recipient.domain());
        })) {
        caller.require_login();
    }
    return smime::largest_sealed_size(rooms_.settings.message_size);
}

Task<Posted> Intake::post_message(const Caller& caller, const Address& recipient, std::string bytes,
                                  const Protocol& protocol, Instant deadline) {
    admit_message(caller, recipient);
    bytes.erase(0, bytes.size() - mime::without_file_prefix(bytes).size());
    const Posting posting{rooms_, caller, recipient, deadline, &protocol};
    co_return co_await post(posting, std::move(bytes));
}

Task<Posted> Intake::post_converted(const Caller& caller, const Address& recipient,
                                    std::string bytes, Provenance provenance, Instant deadline) {
    const Posting posting{rooms_, caller, recipient, deadline, nullptr, std::move(provenance)};
    co_return co_await submit_plain(posting, std::move(bytes));
}

void Intake::require_known(const Address& recipient) {
    rooms_.store.read([&](store::Reader& reader) {
        if (is_hosted(reader, recipient.domain())) {
            require_recipient(reader, recipient);
        }
    });
}

Message Intake::latest_of(const Message& stored) {
    try {
        return rooms_.store.read([&](store::Reader& reader) {
            return find_message(reader, {stored.to, stored.id}).value_or(stored);
        });
    } catch (const Error& error) {
        if (error.reason() != Reason::StoreUnavailable) {
            throw;
        }
        return stored;
    }
}

Task<> Intake::await_answer(Posted& posted, Instant deadline) {
    if (!posted.ticket) {
        co_return;
    }
    const auto outcome = co_await posted.ticket->outcome_by(deadline);
    posted.message = latest_of(posted.message);
    const bool confirmed = posted.message.delivery.furthest() >= mdn::State::Accepted;
    posted.has_arrived = confirmed && outcome;
    if (!confirmed && outcome && outcome->failure && !outcome->is_postponed()) {
        posted.refusal = outcome->failure;
    }
}

// Without a login, a signature or an S/MIME envelope anywhere in the message can only be meant as
// proof, and is verified. A logged-in user may just be attaching one.
bool is_to_be_opened(const Caller& caller, const mime::Entity& message) {
    return caller.account ? smime::looks_sealed(message)
                          : smime::is_clear_signed(message) || smime::carries_a_seal(message);
}

Task<Posted> post(const Posting& posting, std::string bytes) {
    const auto headers = mime::Entity::parse(bytes);
    if (is_to_be_opened(posting.caller, headers)) {
        co_return co_await accept_sealed(posting, std::move(bytes));
    }
    co_return co_await submit_plain(posting, std::move(bytes));
}

}  // namespace hisp::core
