#include "hisp/core/failure_notices.h"

#include "base/crypto.h"
#include "base/ids.h"
#include "hisp/core/messages.h"
#include "mdn/failure_notice.h"
#include "mime/headers.h"

namespace hisp::core {

void tell_sender_of_failure(const Change& change, const Message& failed,
                            const mdn::Failure& failure) {
    const auto& domain = failed.from.domain();
    Message notice{
        .serial = next_serial(),
        .id = MessageId::generate(domain),
        .from = Address::try_parse("mailer-daemon@" + domain.str()).value_or(failed.from),
        .to = failed.from,
        .in_mailbox = true,
        .proof = Proof::Hisp};
    const auto body =
        mdn::write_failure_notice({failed.original(), failed.subject, failed.created(), failure,
                                   failed.may_have_arrived || !failed.job.empty()},
                                  notice.from, notice.id, change.now);
    notice.subject = mime::subject_of(mime::Entity::parse(body));
    notice.size = body.size();
    notice.digest = {sha256(body)};
    notice.delivery.apply({mdn::State::Accepted}, change.now);
    insert_message(change, std::move(notice), body);
}

}  // namespace hisp::core
