#pragma once

#include "hisp/core/auth/caller.h"
#include "hisp/core/service/core.h"

/// The way in for mail with an envelope, which decides who receives it. There is one answer for all
/// recipients: if these throw a lasting error, nobody has got it.
namespace hisp::core {

/// Whom `<Postmaster>` without a domain means (RFC 5321 4.5.1): that of the first domain hosted
/// here.
Address postmaster(Core& core);

/// Refuses what can be refused before the message is read. Only a login may name a remote address.
void admit_recipient(Core& core, const Caller& caller, const Address& recipient);

/// Sealed mail from another HISP, or a carrier's bounce. A recipient whose domain refuses it sends
/// no notification, which is how the sender learns of it when others have accepted.
Task<> receive_mail(Core& core, const Caller& caller, const std::vector<Address>& recipients,
                    std::string bytes);

/// A user's mail. Where it fails for only some recipients, each failure is a notice in the sender's
/// mailbox.
Task<> submit_mail(Core& core, const Caller& caller, const std::vector<Address>& recipients,
                   std::string bytes);

}  // namespace hisp::core
