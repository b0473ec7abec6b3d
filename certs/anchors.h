#pragma once

#include <memory>

#include "certs/checks.h"

namespace hisp::certs {

/// Either the chains from a certificate up to an anchor, or the reason that there is none.
struct Verdict {
    /// The valid chains. A cross-certified CA gives several, and any one of them is enough.
    std::vector<Certificates> paths;
    std::optional<Error> refusal;

    bool trusted() const { return !refusal; }
};

/// The trust anchors of a domain for one direction of mail. They need not be self-signed.
class AnchorSet {
public:
    explicit AnchorSet(const Certificates& anchors = {});

    /// Builds and validates the paths from `certificate` to an anchor at the time `now`
    /// (RFC 5280 6.1). `intermediates` are hints and need not be trusted.
    Verdict validate(const Certificate& certificate, const Certificates& intermediates, Time now,
                     Strength strength) const;

private:
    struct State;
    std::shared_ptr<State> state_;
};

}  // namespace hisp::certs
