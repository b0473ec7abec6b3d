#pragma once

#include <memory>

#include "certs/fitness.h"

namespace hisp::certs {

/// Either the chains from a certificate up to an anchor, or the reason that there is none.
struct Verdict {
    /// Where a CA is cross-certified there are several, and any one is enough.
    std::vector<Certificates> paths;
    std::optional<Error> refusal;

    bool trusted() const { return !refusal; }
};

/// The certificates that a domain trusts in one direction. They need not be self-signed.
class AnchorSet {
public:
    explicit AnchorSet(const Certificates& anchors = {});

    /// RFC 5280 6.1 at the time `now`. `intermediates` are hints and need no trust.
    Verdict validate(const Certificate& certificate, const Certificates& intermediates, Time now,
                     Strength strength) const;

private:
    struct State;
    std::shared_ptr<State> state_;
};

}  // namespace hisp::certs
