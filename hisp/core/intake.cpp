#include "hisp/core/intake.h"

#include "hisp/core/domains.h"
#include "hisp/core/posting.h"
#include "hisp/core/refusals.h"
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
    if (!caller.account && !core.store.read([&](store::Reader& reader) {
            return is_hosted(reader, recipient.domain());
        })) {
        caller.require_login();
    }
    return smime::largest_sealed_size(core.settings.message_size);
}

Task<Posted> post_message(Core& core, const Caller& caller, const Address& recipient,
                          std::string bytes, Patience patience, std::function<void()> on_stored) {
    admit_message(core, caller, recipient);
    bytes.erase(0, bytes.size() - mime::without_file_prefix(bytes).size());
    const auto deadline = deadline_for(core, patience);
    const Posting posting{core,     caller,         recipient,    deadline,
                          deadline, Protocol::Rest, std::nullopt, std::move(on_stored)};
    co_return co_await post(posting, std::move(bytes));
}

Task<Posted> post(const Posting& posting, std::string bytes) {
    const auto headers = mime::Entity::parse(bytes);
    // Without a login, a signature can only be meant as proof, and is judged as such.
    const bool sealed = smime::looks_sealed(headers) ||
                        (!posting.caller.account && smime::is_clear_signed(headers));
    if (sealed) {
        co_return co_await accept_sealed(posting, std::move(bytes));
    }
    co_return co_await submit_plain(posting, std::move(bytes));
}

}  // namespace hisp::core
