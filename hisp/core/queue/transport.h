#pragma once

#include "base/source.h"
#include "base/task.h"
#include "certs/certificate.h"
#include "hisp/core/records/records.h"
#include "mdn/writing.h"

namespace hisp::core {

/// The way to a domain that is not hosted here.
struct Route {
    Domain domain;
    /// Empty when the domain's own name leads to it.
    std::optional<Peer> peer;
    certs::Certificates pinned;
};

/// The other HISP has taken something.
struct Handover {
    /// It has also verified and kept it, or no more than this will ever be heard.
    bool confirmed = false;
    /// It owes a notification, so silence is a failure.
    bool notice_due = false;
    /// Where to ask for a confirmation, if it said.
    std::string follow_up;
};

/// A protocol that reaches other HISPs. A refusal or failure is thrown: Reason::NotVerified means
/// that the other side could not open what we sealed.
class Transport {
public:
    virtual ~Transport() = default;

    /// For people.
    virtual Task<std::string> describe(const Route& route) = 0;
    /// `delivery` as an MDN in this protocol's words.
    virtual std::string write_status(const mdn::Original& original, const mdn::Delivery& delivery,
                                     Time written) = 0;

    /// Unless the user has sealed it, the first piece is the header block and the rest is base64.
    virtual Task<Handover> send_message(const Route& route, const Message& message,
                                        Source& sealed) = 0;
    virtual Task<Handover> send_status(const Route& route, const mdn::Original& original,
                                       std::string sealed) = 0;
    virtual Task<Handover> follow_up(const Route& route, const std::string& reference) = 0;
};

}  // namespace hisp::core
