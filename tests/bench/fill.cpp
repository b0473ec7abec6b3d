#include "base/clock.h"
#include "base/executor.h"
#include "commands.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/mailstore/records.h"
#include "mime/headers.h"
#include "sample.h"
#include "store/encrypted_store.h"
#include "store/lmdb_store.h"
#include "store/store.h"

namespace hisp::bench {

// By the server's own function for storing, so that records, indexes and audit are the real ones.
Figures fill_mailbox(const Arguments& arguments) {
    constexpr std::size_t batch = 5000;
    const std::filesystem::path directory = arguments.text("dir");
    const auto store = store::open_encrypted(store::open_lmdb(directory / "store"),
                                             store::MasterKey::load(directory / "master.key"));
    const Sample sample(400);
    const SystemClock clock;
    const auto add_batch = [&](store::Writer& writer) {
        const core::Change change{writer, {"bench"}, clock.now()};
        for (std::size_t added = 0; added < batch; ++added) {
            const auto body = sample.next();
            core::Message message{.serial = next_serial(),
                                  .id = mime::message_id_of(mime::Entity::parse(body)).value(),
                                  .from = Address::parse("alice@a.test"),
                                  .to = Address::parse("bob@b.test"),
                                  .subject = "Load",
                                  .size = body.size(),
                                  .digest = {sha256(body)},
                                  .in_mailbox = true,
                                  .proof = core::Proof::Signature};
            message.delivery.apply({mdn::State::Accepted}, change.now);
            core::insert_message(change, message, body);
        }
    };
    std::size_t stored = 0;
    for (; stored < arguments.number("count"); stored += batch) {
        block_on(store->write(add_batch));
    }
    return {{"stored", stored}};
}

}  // namespace hisp::bench
