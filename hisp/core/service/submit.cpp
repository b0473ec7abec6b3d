#include "hisp/core/audit/events.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/queue/timekeeping.h"
#include "hisp/core/records/trace.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/service/intake.h"
#include "hisp/core/service/posting.h"
#include "hisp/core/trust/local_trust.h"
#include "hisp/core/trust/route_selector.h"
#include "hisp/core/trust/trust.h"
#include "mime/headers.h"
#include "mime/outline.h"
#include "store/store.h"

namespace hisp::core {
namespace {

PreparedMessage check_and_complete(const Posting& posting, std::string bytes) {
    posting.caller.require_login();
    bytes = mime::with_canonical_line_ends(std::move(bytes));
    if (bytes.size() > posting.rooms.settings.message_size) {
        throw message_too_large(posting.rooms.settings);
    }
    const auto headers = mime::Entity::parse(bytes);
    const auto from = mime::sender_of(headers);
    const auto sender = posting.rooms.store.read_one(
        [&](store::Reader& reader) { return posting.caller.require_sender(reader, from); });
    if (sender.end_to_end) {
        throw Error(Reason::EndToEndOnly,
                    "{} is an end-to-end address, so its key is not here. Seal the message "
                    "yourself, as with `hisp smime seal`.",
                    from.str());
    }
    // recipients_of() throws for a malformed address list, which would leave somebody out and which
    // the user can mend.
    if (!posting.has_envelope) {
        mime::recipients_of(headers);
    }
    require_addressed(headers, posting.recipient);
    const auto date_field = mime::missing_date_field(headers, posting.rooms.clock.now());
    const auto syntax =
        posting.has_envelope ? mime::IdSyntax::AsFoundInMail : mime::IdSyntax::Strict;
    bytes.insert(0, mime::missing_id_field(headers, syntax));
    auto prepared = prepare_message(posting, std::move(bytes), Proof::Login);
    // The Date is added after the digest is taken, so that a later repeat has the same digest.
    prepared.body.insert(0, date_field);
    return prepared;
}

Task<Posted> deliver_locally(const Posting& posting, PreparedMessage prepared) {
    const auto recipient = posting.rooms.store.read(
        [&](store::Reader& reader) { return require_recipient(reader, posting.recipient); });
    const auto trust =
        co_await require_local_trust(posting.rooms.trust, prepared.record.from, recipient, Trace());
    prepared.record.signer = describe_signer(trust.signer_path);
    if (recipient.end_to_end) {
        prepared.body =
            smime::seal(prepared.body, trust.selection.signer, trust.selection.recipient);
        prepared.record.sealed = true;
        prepared.record.subject.clear();
    }
    co_return co_await put_in_mailbox(posting, std::move(prepared));
}

// A message that failed for want of an answer may have arrived all the same. It is sent again with
// its earlier Date and seal, so that the destination recognises the repeat.
void take_over_from_failed(store::Reader& reader, PreparedMessage& prepared) {
    const auto failed = find_message(reader, {prepared.record.to, prepared.record.id});
    if (failed && failed->digest == prepared.record.digest && !failed->sealed &&
        failed->has_content()) {
        prepared.body = layout::bodies.get(reader, failed->serial);
        prepared.record.seal = failed->seal;
        prepared.seal_parameters =
            failed->seal ? layout::seal_parameters.get(reader, failed->serial) : "";
    }
}

Task<Posted> seal_and_forward(const Posting& posting, PreparedMessage prepared) {
    const auto& rooms = posting.rooms;
    rooms.store.read_one([&](store::Reader& reader) { take_over_from_failed(reader, prepared); });
    const PlanRequest request{
        .from = prepared.record.from, .to = prepared.record.to, .deadline = posting.plan_by};
    try {
        const auto plan = co_await rooms.trust.route_selector.plan(request);
        if (!prepared.record.seal) {
            prepared.seal_parameters = plan.seal_parameters_for(prepared.body);
            prepared.record.seal = plan.seal_id();
        }
    } catch (const Error& error) {
        // Queued mail waits out a broken certificate feed or CRL, but new mail is refused at once.
        if (!error.temporary() || error.reason() == Reason::FeedUnusable ||
            error.reason() == Reason::RevocationUnknown) {
            throw;
        }
    }
    co_return co_await forward(posting, std::move(prepared));
}

}  // namespace

Task<Posted> submit_plain(const Posting& posting, std::string bytes) {
    const auto& rooms = posting.rooms;
    auto prepared = check_and_complete(posting, std::move(bytes));
    // A repeat is answered before any trust decision, even if the recipient is unreachable today.
    auto original = rooms.store.read_one(
        [&](store::Reader& reader) { return find_original(reader, prepared.record); });
    if (original) {
        co_await rooms.store.write([&](store::Writer& writer) {
            note_about(posting.caller.change_in(writer, rooms.clock), events::message_repeated,
                       *original);
        });
        const Posted posted{*original, original->delivery.furthest() >= mdn::State::Accepted};
        co_return posted;
    }
    const bool is_local = rooms.store.read_one(
        [&](store::Reader& reader) { return is_hosted(reader, posting.recipient.domain()); });
    const auto send = is_local ? deliver_locally : seal_and_forward;
    try {
        co_return co_await send(posting, std::move(prepared));
    } catch (const Error& refusal) {
        throw unless_clock_is_in_doubt(refusal, rooms.clock);
    }
}

}  // namespace hisp::core
