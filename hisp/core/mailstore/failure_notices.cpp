#include "hisp/core/mailstore/failure_notices.h"

#include "base/crypto.h"
#include "base/ids.h"
#include "hisp/core/mailstore/messages.h"
#include "mdn/failure_notice.h"
#include "mime/headers.h"

namespace hisp::core {

void put_own_notice(const Change& change, const Address& recipient, const NoticeWriter& write) {
    const auto& domain = recipient.domain();
    Message notice{.serial = next_serial(),
                   .id = MessageId::generate(domain),
                   .from = Address::try_parse("mailer-daemon@" + domain.str()).value_or(recipient),
                   .to = recipient,
                   .in_mailbox = true,
                   .proof = Proof::Hisp};
    const auto body = write(notice.from, notice.id);
    notice.subject = mime::subject_of(mime::Entity::parse(body));
    notice.size = body.size();
    notice.digest = {sha256(body)};
    notice.delivery.apply({mdn::State::Accepted}, change.now);
    insert_message(change, std::move(notice), body);
}

void tell_sender_of_failure(const Change& change, const Message& failed,
                            const mdn::Failure& failure) {
    put_own_notice(change, failed.from, [&](const Address& from, const MessageId& id) {
        return mdn::write_failure_notice({failed.original(), failed.subject, failed.created(),
                                          failure, failed.may_have_arrived || !failed.job.empty()},
                                         from, id, change.now);
    });
}

}  // namespace hisp::core
