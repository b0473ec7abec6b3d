#pragma once

#include "hisp/core/service/intake.h"
#include "hisp/formats/xds/summary.h"
#include "hisp/notify/poster.h"
#include "mime/content.h"

namespace hisp::notify {

/// A notification on its way into a mailbox.
struct Relayed {
    News news;
    Letter original;
    /// Its sender's id for it, or empty. The same again makes no second message.
    std::string id;
    /// Tells a repeat from another notification under that id.
    core::Bytes digest;
    std::optional<core::Transfer> transfer;
};

/// The summary, with the original attached.
mime::Content as_content(const News& news, Letter original);

/// Makes a Direct message from the caller. `patience` is for the recipient's certificates: another
/// HISP's answer is not waited for.
Task<core::Message> relay(core::Core& core, const core::Caller& caller, const Address& recipient,
                          Relayed relayed, core::Patience patience);

}  // namespace hisp::notify
