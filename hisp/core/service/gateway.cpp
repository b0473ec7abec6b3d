#include "hisp/core/service/gateway.h"

#include "base/ids.h"
#include "base/unicode.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/service/posting.h"
#include "mime/headers.h"
#include "mime/parameters.h"

namespace hisp::core {
namespace {

Message converted_record(const ConvertedMail& mail, Proof proof) {
    const auto headers = mime::Entity::parse(mail.bytes);
    return {.serial = next_serial(),
            .id = mail.id,
            .from = mail.from,
            .to = mail.to,
            .subject = listed_subject(headers),
            .size = mail.bytes.size(),
            .digest = mail.digest,
            .proof = proof,
            .has_attachments = seems_to_have_attachments(headers),
            .transfer_kind = mail.kind};
}

}  // namespace

void Gateway::deliver(const Change& change, const ConvertedMail& mail) {
    auto record = converted_record(mail, Proof::Tls);
    record.in_mailbox = true;
    record.delivery.apply({mdn::State::Accepted}, change.now);
    if (!insert_message(change, std::move(record), mail.bytes)) {
        change.writer.after_commit([this] { metrics_.count_message(Metrics::Flow::Inbound); });
    }
}

Task<Posted> Gateway::send(const Caller& caller, const ConvertedMail& mail, const Job& job,
                           const PayloadWriter& write_payload) {
    auto record = converted_record(mail, Proof::Login);
    record.job = job.id;
    record.delivery.apply({mdn::State::Queued}, job.created);
    std::optional<Message> original;
    const std::function<bool(store::Writer&)> store_message = [&](store::Writer& writer) {
        const auto change = caller.change_in(writer, clock_);
        original = insert_message(change, record, mail.bytes);
        if (!original) {
            write_payload(change, record.serial);
        }
        return !original;
    };
    auto ticket = co_await queue_.submit(job, store_message);
    Posted posted{original.value_or(record)};
    if (!original) {
        metrics_.count_message(Metrics::Flow::Outbound);
        posted.ticket = std::move(ticket);
    }
    co_return posted;
}

void Gateway::start_jobs(const std::string& destination) {
    queue_.start_due_jobs(destination);
}

Task<bool> Gateway::wait_for_the_store() {
    return queue_.wait_for_the_store();
}

}  // namespace hisp::core
