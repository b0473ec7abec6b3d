#pragma once

#include "hisp/core/intake.h"
#include "mime/entity.h"

/// The steps that plain and sealed messages share.
namespace hisp::core {

struct Posting {
    Core& core;
    const Caller& caller;
    const Address& recipient;
    /// Until when the caller waits for another HISP.
    Time deadline;
};

/// A message that is not stored yet.
struct Draft {
    Message record;
    std::string body;
    /// The body sealed for another HISP, if the record names a seal.
    std::string parcel;
};

void require_addressed(const mime::Entity& message, const Address& recipient);

/// The recipient's copy of `message`, which has a From and a Message-ID.
Draft make_draft(const Posting& posting, std::string message, Proof proof);

/// For a recipient hosted here.
Task<Posted> put_in_mailbox(const Posting& posting, Draft draft);

/// For any other.
Task<Posted> forward(const Posting& posting, Draft draft);

Task<Posted> submit_plain(const Posting& posting, std::string bytes);
Task<Posted> accept_sealed(const Posting& posting, std::string bytes);

}  // namespace hisp::core
