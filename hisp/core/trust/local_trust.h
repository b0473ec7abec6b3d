#pragma once

#include "hisp/core/records/trace.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/trust/trust.h"

namespace hisp::core {

struct LocalTrust {
    certs::Selection selection;
    /// From the signer up to an anchor of the recipient's domain.
    certs::Certificates signer_path;
};

/// Both trust decisions that two HISPs would make, for two addresses hosted here.
Task<LocalTrust> require_local_trust(Trust& trust, const Address& from, const Account& recipient,
                                     const Trace& trace);

}  // namespace hisp::core
