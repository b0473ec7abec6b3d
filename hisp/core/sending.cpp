#include "hisp/core/sending.h"

#include <algorithm>

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/posting.h"
#include "hisp/core/refusals.h"
#include "hisp/core/table.h"
#include "mdn/direct_notice.h"
#include "mime/limits.h"

namespace hisp::core {
namespace {

std::string write(const Outgoing& outgoing) {
    return (outgoing.confirm_delivery ? mdn::final_delivery_request(outgoing.heading.from) : "") +
           mime::compose(outgoing.heading, outgoing.content);
}

Error key_in_use() {
    return {Reason::MessageIdInUse,
            "This Idempotency-Key was used for another message. Give each one its own."};
}

/// Refuses what would be refused for every recipient alike.
void check_request(Core& core, const Caller& caller, const mime::Heading& heading,
                   const Bytes& digest) {
    const auto count = heading.recipients.all().size();
    if (count == 0 || count > mime::max_recipients) {
        throw Error(count == 0 ? Reason::NotAddressed : Reason::TooManyRecipients,
                    "Name from 1 to {} recipients.", mime::max_recipients);
    }
    core.store.read([&](store::Reader& reader) {
        caller.require_sender(reader, heading.from);
        for (const auto& copy : copies_of(reader, heading.from, heading.id)) {
            if (copy.digest != digest) {
                throw key_in_use();
            }
        }
    });
}

}  // namespace

MessageId message_id_for(const Address& sender, const std::string& name) {
    if (name.empty()) {
        return MessageId::generate(sender.domain());
    }
    const auto digest = sha256(key_of(sender.str(), name));
    return MessageId::try_parse(to_hex(digest.substr(0, 16)) + '@' + sender.domain().str()).value();
}

Task<std::vector<Sent>> send_to_all(Core& core, const Caller& caller, Outgoing outgoing,
                                    Patience patience) {
    auto& heading = outgoing.heading;
    heading.id =
        message_id_for(heading.from, outgoing.key.empty() ? "" : "request " + outgoing.key);
    // Without the date, which a repeat has anew.
    const Bytes digest{sha256(write(outgoing))};
    check_request(core, caller, heading, digest);
    heading.date = core.clock.now();
    const auto bytes = write(outgoing);
    outgoing.content = {};
    if (bytes.size() > core.settings.message_size) {
        throw message_too_large(core);
    }
    const auto deadline = deadline_for(core, patience);
    const auto posting_for = [&](const Address& recipient) {
        return Posting{core,     caller,         recipient,         deadline,
                       deadline, Protocol::Rest, Provenance{digest}};
    };
    std::vector<Sent> results;
    for (const auto& recipient : heading.recipients.all()) {
        auto& result = results.emplace_back(Sent{recipient});
        const auto posting = posting_for(recipient);
        try {
            auto posted = co_await submit_plain(posting, bytes);
            result.message = std::move(posted.message);
            result.refusal = std::move(posted.refusal);
        } catch (const Error& error) {
            result.refusal = error.reason() == Reason::MessageIdInUse ? key_in_use() : error;
        }
    }
    const bool some_are_taken =
        std::ranges::any_of(results, [](const Sent& result) { return !result.refusal; });
    for (auto& result : results) {
        if (result.message) {
            continue;
        }
        const Concern concern{"send", result.recipient.str(), heading.id.str()};
        co_await record_refusal(core, caller, concern, *result.refusal);
        if (const auto posting = posting_for(result.recipient); some_are_taken) {
            co_await keep_as_failed(posting, bytes, *result.refusal);
            result.message = core.store.read([&](store::Reader& reader) {
                return find_message(reader, {result.recipient, heading.id});
            });
        }
    }
    co_return results;
}

}  // namespace hisp::core
