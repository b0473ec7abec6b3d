#pragma once

#include <memory>

#include "base/bounded_cache.h"
#include "certs/fitness.h"

namespace hisp::certs {

/// Either a chain from a certificate up to its anchor, or the reason that there is none.
struct Verdict {
    Certificates path;
    std::optional<Error> refusal;

    bool trusted() const { return !refusal; }
    const Certificate& anchor() const { return path.back(); }
};

/// The certificates that a domain trusts in one direction. They need not be self-signed.
class AnchorSet {
public:
    explicit AnchorSet(const Certificates& anchors = {});

    /// RFC 5280 6.1 at the time `now`. `intermediates` are hints and need no trust.
    Verdict validate(const Certificate& certificate, const Certificates& intermediates, Time now,
                     Strength strength) const;

private:
    Verdict build_path(const Certificate& certificate, const Certificates& intermediates, Time now,
                       Strength strength) const;

    std::shared_ptr<X509_STORE> store_;
    /// Of these anchors alone, so that none outlives a change of them.
    std::shared_ptr<BoundedCache<Certificates>> valid_paths_;
};

}  // namespace hisp::certs
