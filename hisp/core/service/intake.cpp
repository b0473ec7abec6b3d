#include "hisp/core/service/intake.h"

#include "hisp/core/mailstore/messages.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/service/posting.h"
#include "hisp/core/service/refusals.h"
#include "smime/envelope.h"

namespace hisp::core {

Error message_too_large(const Core& core) {
    return {Reason::MessageTooLarge,
            "The message is over limits.message_size, which is {} bytes. Send the attachments in "
            "several messages.",
            core.settings.message_size};
}

std::size_t admit_message(Core& core, const Caller& caller, const Address& recipient) {
    require_welcome(core, caller);
    if (!caller.account && !core.store.read_one([&](store::Reader& reader) {
            return is_hosted(reader, recipient.domain());
        })) {
        caller.require_login();
    }
    return smime::largest_sealed_size(core.settings.message_size);
}

Task<Posted> post_message(Core& core, const Caller& caller, const Address& recipient,
                          std::string bytes, Instant deadline) {
    admit_message(core, caller, recipient);
    bytes.erase(0, bytes.size() - mime::without_file_prefix(bytes).size());
    const Posting posting{core, caller, recipient, deadline};
    co_return co_await post(posting, std::move(bytes));
}

Message latest_of(Core& core, const Message& stored) {
    try {
        return core.store.read([&](store::Reader& reader) {
            return find_message(reader, {stored.to, stored.id}).value_or(stored);
        });
    } catch (const Error& error) {
        if (error.reason() != Reason::StoreUnavailable) {
            throw;
        }
        return stored;
    }
}

Task<> await_answer(Core& core, Posted& posted, Instant deadline) {
    if (!posted.ticket) {
        co_return;
    }
    const auto outcome = co_await posted.ticket->outcome_by(deadline);
    posted.message = latest_of(core, posted.message);
    const bool confirmed = posted.message.delivery.furthest() >= mdn::State::Accepted;
    posted.has_arrived = confirmed && outcome;
    if (!confirmed && outcome && outcome->failure && !outcome->is_postponed()) {
        posted.refusal = outcome->failure;
    }
}

// Without a login, a signature or an envelope anywhere can only be meant as proof, and is judged as
// such. A user may just be attaching one.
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
