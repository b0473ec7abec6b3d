#pragma once

#include "hisp/command_line/command.h"
#include "hisp/core/registry/records.h"

/// The words for each direction of trust, which the anchor and bundle commands share.
namespace hisp::cli {

inline const Names<core::Direction> purposes{{core::Direction::Incoming, "receiving only"},
                                             {core::Direction::Outgoing, "sending only"},
                                             {core::Direction::Both, "sending and receiving"}};

inline core::Direction direction_of(const Call& call) {
    call.forbid_together("--incoming-only", "--outgoing-only");
    if (call.has("--incoming-only")) {
        return core::Direction::Incoming;
    }
    return call.has("--outgoing-only") ? core::Direction::Outgoing : core::Direction::Both;
}

}  // namespace hisp::cli
