#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "base/error.h"
#include "hisp/core/records/codec.h"
#include "mdn/delivery.h"

/// The records of what is on its way to other HISPs. docs/developer/store-format.md describes their
/// encoding.
namespace hisp::core {

/// The payload of a job that carries a message or a status to another HISP.
struct DeliveryPayload {
    /// The serial of the message.
    std::string message;
    /// Whether the user sealed the message or status, so that it is sent unchanged.
    bool sealed_by_user = false;
    std::string operation;
    /// Where to ask again, if the peer has deferred its answer.
    std::string follow_up;
    /// The states still to report, each in an MDN of its own. With none, the latest is reported.
    std::vector<mdn::State> reports;
    /// The recipient's failure text, copied here because deleting the message would erase it before
    /// it is sent.
    std::string failure_text;
};

/// The progress and result of one status update on its way to the sender's HISP.
struct Operation {
    bool finished = false;
    std::optional<Reason> failure;
    std::optional<std::uint64_t> peer_status;
};

extern template struct Codec<DeliveryPayload>;
extern template struct Codec<Operation>;

}  // namespace hisp::core
