#pragma once

#include "hisp/core/records/trace.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/trust/trust.h"

namespace hisp::core {

struct LocalTrust {
    certs::Selection selection;
    /// The chain from the signer up to an anchor of the recipient's domain.
    certs::Certificates signer_path;
};

/// Makes the sender's and the recipient's trust decisions for two addresses hosted here, as two
/// HISPs would. Throws if either fails.
Task<LocalTrust> require_local_trust(Trust& trust, const Address& from, const Account& recipient,
                                     const Trace& trace);

}  // namespace hisp::core
